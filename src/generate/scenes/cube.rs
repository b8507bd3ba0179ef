//! A cube of chequered pistons around a glowing core. A wave draws them in and lets them out.

use std::f32::consts::PI;

use glam::{IVec3, Vec3};

use super::{
    palette::{GLOSS, GLOW, Palette},
    scene::Solid,
};

/// The number of pistons along half a side.
const PISTONS: f32 = 4.0;
const CELL: f32 = 1.0 / 32.0;

pub fn solid(palette: &mut Palette, phase: f32) -> Solid {
    let dark = palette.ramp(20, &[0x141c3c, 0x23407a, 0x1f7f9c], GLOSS);
    let light = palette.ramp(20, &[0xf2c9a0, 0xf4efe6, 0xb8dfe8], GLOSS);
    let core = palette.ramp(1, &[0xff5a24], GLOW).at(0.0);
    let beat = (PI * phase).sin().powi(2);
    Box::new(move |point| {
        let axis = point.abs().max_position();
        let depth = 1.0 - point.abs().max_element();
        let mut piston = (point * PISTONS).floor().as_ivec3();
        piston[axis] = if point[axis] < 0.0 { -PISTONS as i32 } else { PISTONS as i32 - 1 };
        let variation = piston_hash(piston);
        let sunk = CELL * (1.6 * variation + beat * (5.0 + 7.0 * piston_hash(piston + 16))).floor();
        let mut from_centre = ((point * PISTONS).fract_gl() - Vec3::splat(0.5)).abs();
        from_centre[axis] = 0.0;
        let is_vent = variation > 0.8 && from_centre.max_element() < 0.25;
        match depth - sunk {
            ..0.0 => None,
            ..CELL if is_vent => None,
            below if below < 0.25 && !is_vent => {
                let ramp = if piston.element_sum() & 1 == 0 { &dark } else { &light };
                Some(ramp.at(0.35 + 0.09 * piston.y as f32 + 0.4 * variation))
            }
            _ => Some(core),
        }
    })
}

/// Hashes a piston's coordinates to a number from 0 up to 1.
fn piston_hash(piston: IVec3) -> f32 {
    let mix = |hash: u32, part: i32| {
        let hash = (hash ^ part as u32).wrapping_mul(0x9e37_79b1);
        hash ^ hash >> 15
    };
    (mix(piston.to_array().into_iter().fold(1, mix), 0) >> 8) as f32 / (1 << 24) as f32
}
