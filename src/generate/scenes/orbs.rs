//! Eight spheres that sink into a ninth and rise out of it again, all drifting round a colour wheel.

use std::f32::consts::TAU;

use glam::{Quat, Vec3};

use super::{
    palette::{GLOSS, Palette},
    scene::Solid,
};

/// The distance over which two spheres' surfaces blend together.
const BLEND: f32 = 0.035;

struct Orb {
    centre: Vec3,
    radius: f32,
    hue: f32,
}

pub fn solid(palette: &mut Palette, phase: f32) -> Solid {
    let wheel = [0xff4f6d, 0xff9a3c, 0xffd95a, 0x4fdc9a, 0x2fb4f0, 0x6a62f0, 0xd556d8, 0xff4f6d];
    let wheel = palette.ramp(63, &wheel, GLOSS);
    let satellite = |index: u8| {
        let corner = Vec3::from_array([1, 2, 4].map(|bit| if index & bit == 0 { -1.0 } else { 1.0 }));
        // The two tetrahedra of corners sink to different depths.
        let sunk = (0.5 - 0.5 * (TAU * phase).cos()) * (0.62 + 0.25 * corner.element_product());
        let centre = Quat::from_rotation_y(0.5 * sunk * corner.y) * corner * (0.57 - 0.32 * sunk);
        Orb { centre, radius: 0.44 - 0.06 * sunk, hue: 0.16 * corner.y + 0.09 * corner.x + 0.04 * corner.z }
    };
    let central = Orb { centre: Vec3::ZERO, radius: 0.68, hue: 0.0 };
    let orbs: Vec<Orb> = (0..8).map(satellite).chain([central]).collect();
    Box::new(move |point| {
        let (mut field, mut hue) = (0.0, 0.0);
        for orb in &orbs {
            let weight = ((orb.radius - point.distance(orb.centre)) / BLEND).exp();
            field += weight;
            hue += weight * orb.hue;
        }
        (field > 1.0).then(|| wheel.wrapped(hue / field + phase + 0.5 / 63.0))
    })
}
