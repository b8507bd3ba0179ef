//! A chequered ball on a tilted axis, in homage to the Amiga's Boing Ball.

use std::f32::consts::PI;

use glam::{Quat, Vec3};

use super::{
    palette::{GLOSS, Palette},
    scene::Solid,
};

const RADIUS: f32 = 0.506;
/// The radius of the single-coloured core under the chequered skin, as a fraction of the ball's.
const CORE: f32 = 0.86;
/// The angle that one square of the chequer spans.
const SQUARE: f32 = PI / 8.0;

pub fn solid(palette: &mut Palette, phase: f32) -> Solid {
    let red = palette.ramp(16, &[0x8c0a3c, 0xe01428, 0xff5a28], GLOSS);
    let white = palette.ramp(16, &[0xb4bce6, 0xf4f2f4, 0xfff2cc], GLOSS);
    // The ball starts at the top of its bounce, and touches the floor between two frames.
    let fall = (2.0 * phase.min(1.0 - phase)).powi(2);
    let squash = 1.0 - 1.1 * (fall - 0.75).max(0.0);
    let radii = RADIUS * Vec3::new(squash.sqrt().recip(), squash, squash.sqrt().recip());
    let height = (1.01 - RADIUS - 1.3 * fall).max(radii.y - 1.01);
    let inverse_rotation =
        (Quat::from_rotation_z(-0.3) * Quat::from_rotation_y(4.0 * SQUARE * phase)).inverse();
    Box::new(move |point| {
        let point = (point - height * Vec3::Y) / radii;
        let radius = point.length();
        (radius < 1.0).then(|| {
            if radius < CORE {
                return red.at(0.5);
            }
            let point = inverse_rotation * point / radius;
            let row = (point.y.acos() / SQUARE).floor();
            let column = (point.z.atan2(point.x) / SQUARE).floor();
            let ramp = if (row + column) as i32 & 1 == 0 { &red } else { &white };
            ramp.at(0.5 + 0.5 * point.y)
        })
    })
}
