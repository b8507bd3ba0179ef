//! Three rings that each make half a turn about a diameter, like a gyroscope's.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Mat3A, Quat, Vec3Swizzles};

use super::{
    palette::{GLOSS, GLOW, METAL, Palette},
    scene::Solid,
};

const HALF_DEPTH: f32 = 0.075;
const HALF_WIDTH: f32 = 0.125;
const RADII: [f32; 3] = [0.927, 0.72, 0.51];

pub fn solid(palette: &mut Palette, phase: f32) -> Solid {
    let gold = palette.ramp(24, &[0xffd873, 0xe89a38, 0xffd873], METAL);
    let blue = palette.ramp(24, &[0x1c3fa8, 0x22b8e0, 0x1c3fa8], GLOSS);
    let rose = palette.ramp(24, &[0xe0245e, 0x8a2be2, 0xe0245e], GLOSS);
    let [ivory, lamp] = [(0xf4efe4, GLOSS), (0x5cf2ff, GLOW)]
        .map(|(color, material)| palette.ramp(1, &[color], material).at(0.0));
    let turn = PI * phase;
    let poses = [
        Quat::from_rotation_y(turn) * Quat::from_rotation_x(FRAC_PI_2),
        Quat::from_rotation_x(turn + 0.5),
        Quat::from_rotation_y(0.8) * Quat::from_rotation_z(0.9 - turn),
    ];
    let inverse_rotations = poses.map(|pose| Mat3A::from_quat(pose.inverse()));
    Box::new(move |point| {
        let distance = point.length();
        let ring = RADII.iter().position(|radius| (distance - radius).abs() < HALF_DEPTH)?;
        let point = inverse_rotations[ring] * point;
        let across = point.y.abs() / HALF_WIDTH;
        (across < 1.0).then(|| {
            // Each pattern is the same after half a turn, so the animation loops.
            let around = point.xz().to_angle().abs() / TAU;
            match ring {
                0 if across < 0.3 && (16.0 * around + 0.25).fract() < 0.5 => lamp,
                0 => gold.wrapped(4.0 * around),
                1 if (12.0 * around + 0.15 + 0.4 * across).fract() < 0.3 => ivory,
                1 => blue.wrapped(2.0 * around),
                _ if across > 0.68 => ivory,
                _ => rose.wrapped(2.0 * around),
            }
        })
    })
}
