//! The built-in painted mesh: a glazed vase with gilt bands, painted with waves and a lattice of flowers.

use std::f32::consts::{PI, TAU};

use anyhow::Result;
use glam::{Mat3, Vec2, Vec2Swizzles, Vec3, Vec3Swizzles};

use crate::{
    color::srgb_to_linear,
    geometry::{Material, PaintedMesh, WeldedMesh},
    import::paint,
    noise::noise,
};

const HEIGHT: f32 = 100.0;
const RINGS: u32 = 56;
const SPOKES: u32 = 64;
/// The fraction of the profile that runs up the outside. The rest runs back down inside the neck.
const OUTSIDE_FRACTION: f32 = 0.875;
/// The vase's radius at evenly spaced heights, from the foot to the lip.
const RADII: [f32; 11] = [17.0, 17.0, 24.0, 30.5, 34.0, 34.0, 29.0, 18.0, 11.5, 12.0, 19.0];
/// The rings of faces that are gilt.
const GILT_RINGS: [u32; 8] = [1, 2, 12, 33, 40, 48, 49, 50];

const MATERIALS: [Material; 2] = [
    Material { roughness: 0.14, ..Material::MATTE },
    Material { metal: 1.0, roughness: 0.25, ..Material::MATTE },
];

pub fn painted(resolution: u32) -> Result<PaintedMesh> {
    let (surface, face_materials) = surface();
    let color = |face: usize, weights| {
        let [a, b, c] = surface.corners(face);
        color(Mat3::from_cols(a, b, c) * weights, face_materials[face])
    };
    let painted = paint::paint(
        surface.clone(),
        &vec![paint::rank_of(resolution)?; face_materials.len()],
        |_| 0,
        color,
    )?;
    Ok(PaintedMesh { materials: MATERIALS.into(), face_materials, ..painted })
}

/// The radius and the height at `along`, from 0 to 1, of the profile: a Catmull-Rom spline through [`RADII`],
/// which then turns back down the inside.
fn profile(along: f32) -> Vec2 {
    let fraction = if along > OUTSIDE_FRACTION {
        1.0 - 2.0 * (along - OUTSIDE_FRACTION)
    } else {
        along / OUTSIDE_FRACTION
    };
    let at = fraction * 9.999;
    let [a, b, c, d] = [-1, 0, 1, 2].map(|step| RADII[(at as i32 + step).clamp(0, 10) as usize]);
    let s = at.fract();
    let radius = b + 0.5 * s * (c - a + s * (2.0 * a - 5.0 * b + 4.0 * c - d + s * (3.0 * (b - c) + d - a)));
    Vec2::new(radius - if along > OUTSIDE_FRACTION { 2.5 } else { 0.0 }, fraction * HEIGHT)
}

/// Revolves the profile into a mesh. Also returns each face's material.
fn surface() -> (WeldedMesh, Vec<u8>) {
    let vertex = |ring: u32, spoke: u32| {
        let place = profile((ring - 1) as f32 / (RINGS - 1) as f32);
        let direction = Vec2::from_angle(TAU * spoke as f32 / SPOKES as f32);
        Vec3::new(place.x * direction.x, place.y, place.x * direction.y)
    };
    // A single vertex on the axis closes each end.
    let mut positions = vec![Vec3::ZERO, Vec3::Y * profile(1.0).y];
    positions.extend((1..=RINGS).flat_map(|ring| (0..SPOKES).map(move |spoke| vertex(ring, spoke))));
    let vertex_index = |ring: u32, spoke: u32| {
        if ring.is_multiple_of(RINGS + 1) { ring.min(1) } else { 2 + (ring - 1) * SPOKES + spoke % SPOKES }
    };
    let (mut triangles, mut materials) = (Vec::new(), Vec::new());
    for (ring, spoke) in (0..=RINGS).flat_map(|ring| (0..SPOKES).map(move |spoke| (ring, spoke))) {
        let [a, b, c, d] = [
            vertex_index(ring, spoke),
            vertex_index(ring + 1, spoke),
            vertex_index(ring + 1, spoke + 1),
            vertex_index(ring, spoke + 1),
        ];
        triangles.extend([[a, b, c], [a, c, d]].into_iter().filter(|[a, b, c]| b != c && c != a));
        materials.resize(triangles.len(), GILT_RINGS.contains(&ring).into());
    }
    (WeldedMesh { positions, triangles }, materials)
}

/// The linear colour at a point of the surface.
fn color(point: Vec3, material: u8) -> Vec3 {
    let [gold, porcelain, cobalt, coral] =
        [[0.96, 0.76, 0.4], [0.95, 0.94, 0.89], [0.07, 0.18, 0.52], [0.86, 0.3, 0.2]].map(Vec3::from);
    let (turn, height) = (point.zx().to_angle(), point.y);
    let ink = |distance: f32| (0.5 - distance / 0.22).clamp(0.0, 1.0);
    let wash = 0.9 + 0.1 * noise((point / 2.5).as_dvec3()) as f32;
    let (blue, red) = match height {
        ..23.0 => (ink(scales(Vec2::new(turn * 18.0 / TAU, height / 6.0))), 0.0),
        ..67.0 => {
            let (vine, bloom) = flowers(Vec2::new(turn * 8.0 / TAU, (height - 45.0) / 26.0));
            (ink(26.0 * vine), ink(26.0 * bloom))
        }
        ..81.0 => (1.0 - ink(0.9 * ((turn * 20.0).sin().abs() * 7.0 + 70.0 - height).abs() - 0.55), 0.0),
        _ => (ink(2.0 * ((turn * 6.0 + height * 0.35).sin().abs() - 0.3)), 0.0),
    };
    srgb_to_linear(if material == 1 {
        gold
    } else {
        porcelain.lerp(cobalt, blue * wash).lerp(coral, red * wash)
    })
}

/// A pattern of overlapping arcs, like waves. It is negative on the painted lines.
fn scales(point: Vec2) -> f32 {
    let radius = |row: f32| {
        Vec2::new((point.x + row / 2.0).rem_euclid(1.0) - 0.5, 0.7 * (point.y - row / 2.0)).length()
    };
    let rows = [-1.0, 0.0, 1.0, 2.0].map(|step| radius((2.0 * point.y).floor() + step));
    let nearest = rows.into_iter().find(|&radius| radius < 0.5).unwrap_or(0.5);
    0.5 * (0.1 - (nearest * 7.0 * PI).cos().abs() + 0.5)
}

/// An ogee lattice with a flower in each cell. Returns the signed distances to its blue and its red parts.
fn flowers(point: Vec2) -> (f32, f32) {
    let across = (point.x.rem_euclid(1.0) - 0.5).abs();
    let vine = ((across - 0.25 - 0.22 * (TAU * point.y).cos()).abs() * 0.7 - 0.02).abs() - 0.008;
    let [own, other] =
        [0.0, 0.5].map(|shift| (point + Vec2::new(shift, 0.5 + shift)).rem_euclid(Vec2::ONE) - 0.5);
    let petals = |at: Vec2, count: f32, size: f32| {
        at.length() - size * (0.62 + 0.38 * (count * at.yx().to_angle() / 2.0).cos().abs())
    };
    let outline =
        (petals(own, 8.0, 0.25).abs() - 0.012).min(petals(other, 6.0, 0.22).max(0.05 - other.length()));
    (
        vine.min(outline).min(own.length() - 0.035),
        petals(own, 8.0, 0.2).max(0.06 - own.length()).min(other.length() - 0.03),
    )
}
