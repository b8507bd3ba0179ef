//! An hourglass. Its bulbs are a cage of ribs, so that the sand shows in every view.

use std::f32::consts::{PI, TAU};

use glam::{Mat3A, Vec2, Vec3, Vec3Swizzles};

use super::{
    palette::{GLOSS, METAL, Palette},
    scene::Solid,
};
use crate::geometry::Material;

/// The fraction of the animation during which the sand runs. In the rest, the hourglass turns over.
const RUNNING_FRACTION: f32 = 8.0 / 13.0;
const BULB_HEIGHT: f32 = 0.64;
const HALF_HEIGHT: f32 = 0.85;

pub fn solid(palette: &mut Palette, phase: f32) -> Solid {
    let wood = palette.ramp(12, &[0x4a2014, 0x8a4622, 0x5c2a18, 0xa65e2e], GLOSS);
    let brass = palette.ramp(8, &[0xffdf8a, 0xd99a3a], METAL);
    let sand = palette.ramp(20, &[0x14a0b4, 0x3cdcc8, 0xf6e7a8, 0xff8a4c, 0xf0406a], Material::MATTE);
    let drained = (phase / RUNNING_FRACTION).min(1.0);
    let inverse_rotation =
        Mat3A::from_rotation_z(PI * ((phase - RUNNING_FRACTION) / (1.0 - RUNNING_FRACTION)).max(0.0));
    Box::new(move |point| {
        let point = inverse_rotation * point;
        let (height, radius) = (point.y.abs(), point.xz().length());
        if height > BULB_HEIGHT {
            let rim = if height < 0.69 { 0.58 } else { 0.64 };
            let paint = if height < 0.69 { brass.at(radius / rim) } else { wood.at(radius / rim) };
            return (height < HALF_HEIGHT && radius < rim).then_some(paint);
        }
        let post_radius = 0.05 + 0.02 * (TAU * 2.0 * height / BULB_HEIGHT).cos();
        if point.xz().abs().distance(Vec2::splat(0.36)) < post_radius {
            return Some(brass.at(1.0 - height / BULB_HEIGHT));
        }
        let wall = radius - bulb_radius(height);
        if wall > 0.0 {
            let is_rib = point.xz().abs().min_element() < 0.03 || height < 0.05;
            return (wall < 0.045 && is_rib).then(|| brass.at(0.0));
        }
        holds_sand(point, radius, drained).then(|| sand.at(height / BULB_HEIGHT))
    })
}

fn bulb_radius(height: f32) -> f32 {
    0.05 + 0.4 * (0.68 * PI * height / BULB_HEIGHT).sin().powf(1.3)
}

/// The upper sand sinks in a funnel, and the lower rises in a heap under the stream.
fn holds_sand(point: Vec3, radius: f32, drained: f32) -> bool {
    let slope = 0.6 * (PI * drained).sin().max(0.0);
    match point.y > 0.0 {
        true => point.y < BULB_HEIGHT * (1.0 - drained).sqrt() + slope * (radius - 0.3),
        false => {
            point.y < BULB_HEIGHT * (drained - 1.0) - slope * (radius - 0.2) || radius < 0.04 && slope > 0.01
        }
    }
}
