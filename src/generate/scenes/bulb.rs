//! A Mandelbulb, whose rising power makes it rounder while it grows.

use glam::Vec3;

use super::{
    palette::{GLOW, Palette},
    scene::Solid,
};
use crate::geometry::Material;

/// No orbit that starts within this radius escapes.
const CORE: f32 = 0.66;
const MAX_RADIUS: f32 = 1.2;
const ITERATIONS: usize = 3;

pub fn solid(palette: &mut Palette, phase: f32) -> Solid {
    let embers = palette.ramp(4, &[0xff7a1a, 0xff4a1c], GLOW);
    let shell =
        palette.ramp(32, &[0xd8262c, 0x8a1c6c, 0x3d2c8d, 0x1878b4, 0x2cc6b8, 0xf2f5d0], Material::MATTE);
    let (power, scale) = (6.0 + 5.0 * phase, 0.622 + 0.38 * phase);
    Box::new(move |point| {
        let point = point / scale;
        let radius = point.length();
        let inside = radius < CORE || radius < MAX_RADIUS && stays_bound(point, power);
        inside.then(|| {
            if radius < 0.76 { embers.at((radius - CORE) / 0.1) } else { shell.at((radius - 0.76) / 0.36) }
        })
    })
}

/// Whether the orbit of `start` under the Mandelbulb's iteration stays bounded.
fn stays_bound(start: Vec3, power: f32) -> bool {
    let mut orbit = start;
    (0..ITERATIONS).all(|_| {
        let radius = orbit.length();
        let (sin_polar, cos_polar) = (power * (orbit.y / radius).acos()).sin_cos();
        // A fractional power would tear the surface where the azimuth wraps, so the azimuth always uses 9,
        // which gives eight lobes.
        let (sin_azimuth, cos_azimuth) = (9.0 * orbit.z.atan2(orbit.x)).sin_cos();
        orbit = radius.powf(power) * Vec3::new(sin_polar * cos_azimuth, cos_polar, sin_polar * sin_azimuth)
            + start;
        orbit.length_squared() < 1.6
    })
}
