//! A fire. Turbulence rises through it, and tears it into tongues of flame.

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::{palette::Palette, scene::Solid};
use crate::{geometry::Material, noise::noise};

/// How far the noise rises in one loop, in heights of the fire.
const RISE: f32 = 1.3;

pub fn solid(palette: &mut Palette, phase: f32) -> Solid {
    let heat = [0x5a0614, 0xb4140c, 0xf04a08, 0xff9412, 0xffd24a, 0xfff6c8];
    let heat = palette.ramp(32, &heat, Material { emission: 1.0, ..Material::MATTE });
    Box::new(move |point| {
        let height = (point.y + 1.0) / 2.0;
        let radius =
            0.62 * (4.0 * height + 0.3).min(1.0).sqrt() * (1.0 - height).powf(0.7) + 0.16 - 0.08 * height;
        if point.xz().length() > radius + 0.3 * height {
            return None;
        }
        let twisted = Vec2::from_angle(1.8 * height).rotate(point.xz()).extend(point.y);
        let turbulence = |scale: f32, seed: f32| rising_noise(twisted, phase, scale, seed);
        let sway = 0.3 * height * Vec2::new(turbulence(2.0, 10.0), turbulence(2.0, 20.0));
        let depth = radius - (twisted.xy() + sway).length();
        let gaps =
            || (0.42 + height) * (0.62 * turbulence(5.5, 30.0).abs() + 0.2 * turbulence(12.0, 40.0).abs());
        // Colour depends on position alone, not on time, so the flame's interior deduplicates across frames.
        (depth > 0.0 && depth > gaps()).then(|| heat.at(1.36 - 1.15 * point.xz().length() - 1.1 * height))
    })
}

/// Noise that is stretched along z and rises with `phase`. Two copies, one loop apart, are cross-faded so
/// that the animation loops.
fn rising_noise(point: Vec3, phase: f32, scale: f32, seed: f32) -> f32 {
    let copy = |loops: f32| {
        let moved = point.with_z(0.4 * (point.z - 2.0 * RISE * loops));
        noise((scale * moved + seed).as_dvec3()) as f32
    };
    Vec2::new(1.0 - phase, phase).normalize().dot(Vec2::new(copy(phase), copy(phase - 1.0)))
}
