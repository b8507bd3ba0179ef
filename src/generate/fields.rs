//! Built-in distance fields, from formulas. They fill the same box, so that they morph well into each other.

use std::f32::consts::TAU;

use anyhow::Result;
use glam::{DVec3, Vec2, Vec3, Vec3Swizzles};

use crate::geometry::{DistanceFunction, Lattice, Material};

/// The narrow band of these fields, in cells. It is wide, so that they inflate and morph smoothly.
pub fn band(resolution: u32) -> f32 {
    (resolution as f32 / 16.0).clamp(2.0, 6.0)
}

/// A thickened gyroid surface, clipped to a ball.
pub fn gyroid(resolution: u32) -> Result<DistanceFunction> {
    const FREQUENCY: f32 = 7.5;
    let material = Material { roughness: 0.25, ..Material::MATTE };
    shape(resolution, [236, 226, 206], material, |point| {
        let sin = (point * FREQUENCY).map(f32::sin);
        let cos = (point * FREQUENCY).map(f32::cos);
        let wall = sin.dot(cos.yzx()).abs() / (FREQUENCY * 3f32.sqrt()) - 0.022;
        -smooth_min(-wall, 1.0 - point.length(), 0.05)
    })
}

/// Three strands, twisted along a trefoil.
pub fn knot(resolution: u32) -> Result<DistanceFunction> {
    let material = Material { metal: 1.0, roughness: 0.22, ..Material::MATTE };
    shape(resolution, [244, 190, 110], material, |point| {
        let around = point.y.atan2(point.x);
        let section = Vec2::new(point.xy().length() - 0.56, point.z * 0.8);
        let strand = |index: u32| {
            let along = around + TAU * (index / 3) as f32;
            let centre = 0.26 * Vec2::from_angle(1.5 * along)
                + 0.085 * Vec2::from_angle(4.5 * along + TAU * index as f32 / 3.0);
            section.distance(centre) - 0.09
        };
        // The strands are slanted, so a distance within the cross-section overestimates the true distance,
        // and more so near the axis.
        let slant = (0.8 / point.xy().length().max(0.2)).hypot(1.0);
        (0..6).map(strand).reduce(|a, b| smooth_min(a, b, 0.03)).unwrap_or(1.0) / slant
    })
}

/// The quadratic smooth minimum, which blends `a` and `b` where they are within `radius` of each other.
fn smooth_min(a: f32, b: f32, radius: f32) -> f32 {
    a.min(b) - (radius - (a - b).abs()).max(0.0).powi(2) / (4.0 * radius)
}

/// Wraps a distance formula that is defined on the cube from -1 to 1.
fn shape(
    resolution: u32,
    color: [u8; 3],
    material: Material,
    formula: fn(Vec3) -> f32,
) -> Result<DistanceFunction> {
    Ok(DistanceFunction::from_formula(
        Lattice::around([DVec3::NEG_ONE, DVec3::ONE], resolution, band(resolution), 0.0)?,
        color,
        material,
        formula,
    ))
}
