//! The built-in terrain: an eroded coastal range on folded, faulted strata, over a magma chamber.
//!
//! All lengths here are in a reference box of 1024 x 512 x 250 with z up, which is scaled to the resolution.

use glam::{UVec2, Vec2, Vec3};
use rayon::prelude::*;

use super::erosion::Heightfield;
use crate::{
    geometry::{Cells, Material, Stack, Style, Volume, Z_UP},
    noise::noise,
};

const BOX: Vec3 = Vec3::new(1024.0, 512.0, 250.0);
/// The spacing of the grid on which erosion is simulated.
const EROSION_CELL: f32 = 2.0;
const SEA_LEVEL: f32 = 118.0;

const BASEMENT: u16 = 1;
const MAGMA: u16 = 9;
const SOIL: u16 = 10;
const SAND: u16 = 11;
const GRASS: u16 = 12;
const SNOW: u16 = 13;
const WATER: u16 = 14;
/// The mean thicknesses of the basement and the strata above it. The last stratum has none, since it reaches
/// the surface.
const THICKNESSES: [f32; 7] = [40.0, 20.0, 12.0, 22.0, 11.0, 21.0, 16.0];
/// The colour of each label, from 1.
const COLORS: [u32; 14] = [
    0x3f3a4a, 0x7c4a48, 0xd9a066, 0x56667a, 0xe8d9b5, 0xb5593c, 0xc9b08c, 0x857a78, 0xf05a00, 0x5e4530,
    0xe3cf9a, 0x74904c, 0xf4f6fa, 0x1f7f9e,
];
/// Each fault plane's x at y = z = 0, its change in x for each unit of y and of z, and how far it lowers the
/// strata to its east.
const FAULTS: [[f32; 4]; 2] = [[250.0, 0.18, 0.45, 19.0], [800.0, -0.22, -0.55, -15.0]];

pub fn volume(resolution: u32) -> Volume {
    let (scale, land) = (resolution as f32 / BOX.x, land());
    let size = (BOX * scale).ceil().as_uvec3();
    let stack = move |column: UVec2| {
        let mut stack = Stack::default();
        let point = (column.as_vec2() + 0.5) / scale;
        layers(&land, point, |label, top| {
            stack.fill(label, ((top * scale).round() as u16).min(size.z as u16 - 1))
        });
        stack.fill(0, size.z as u16);
        stack
    };
    let mut styles: Vec<(u16, Style)> = (1..).zip(COLORS.map(Style::solid)).collect();
    styles[usize::from(MAGMA) - 1].1.material.emission = 0.7;
    let water = &mut styles[usize::from(WATER) - 1].1;
    (water.opacity, water.material) = (0.3, Material { roughness: 0.1, ior: 1.33, ..Material::MATTE });
    Volume { size, cells: Cells::Stacks(Box::new(stack)), axes: Z_UP, styles }
}

/// Value noise from -1 to 1, with a feature size of `width`.
fn noise_2d(point: Vec2, width: f32, seed: f32) -> f32 {
    noise((Vec2::from_angle(seed).rotate(point) / width).extend(seed).as_dvec3()) as f32
}

/// The surface: domain-warped, ridged multifractal noise that rises inland, and is then eroded.
fn land() -> Heightfield {
    let size = (BOX.truncate() / EROSION_CELL).as_uvec2() + 1;
    let height = |index: u32| {
        let point = UVec2::new(index % size.x, index / size.x).as_vec2() * EROSION_CELL;
        let warped = point + 45.0 * Vec2::new(noise_2d(point, 170.0, 11.0), noise_2d(point, 170.0, 12.0));
        // Each octave is weighted by the one before, so that detail gathers on the ridges.
        let (mut ridges, mut weight) = (0.0, 1.0);
        for octave in 0..6 {
            let crest =
                (1.06 - noise_2d(warped, 215.0 / 2f32.powi(octave), octave as f32 + 0.6).hypot(0.1)).powi(2);
            (ridges, weight) =
                (ridges + weight * crest * 0.47f32.powi(octave), (1.25 * weight * crest).clamp(0.25, 1.0));
        }
        let inland =
            (0.5 + 0.62 * (warped.y - 250.0) / 256.0 + 0.3 * (warped.x / 165.0 - 1.2).sin()).clamp(0.0, 1.0);
        let inland = inland * inland * (3.0 - 2.0 * inland);
        (90.0 + 26.0 * inland + ridges * (17.0 + 56.0 * inland)) / EROSION_CELL
    };
    let mut land =
        Heightfield { size, heights: (0..size.element_product()).into_par_iter().map(height).collect() };
    land.erode();
    land
}

/// Calls `fill` with the label and the top of each layer in the column at `point`, from the bottom up.
fn layers(land: &Heightfield, point: Vec2, mut fill: impl FnMut(u16, f32)) {
    let ground = EROSION_CELL * land.height(point / EROSION_CELL);
    let slope = land.slope(point / EROSION_CELL).length();
    let patchiness = noise_2d(point, 14.0, 20.0);
    let (cover, depth) = match ground + 6.0 * patchiness - 14.0 * slope {
        _ if ground < SEA_LEVEL + 2.5 + patchiness => (SAND, 3.0),
        182.0.. => (SNOW, 3.0),
        altitude if slope < 0.25 + (176.0 - altitude) / 70.0 => (GRASS, 2.0),
        _ => (GRASS, 0.0),
    };
    let rock = ground - depth - if cover == GRASS { 1.5 * depth } else { 0.0 };

    let dome = 1.0 - ((point - Vec2::new(520.0, 250.0)) / Vec2::new(150.0, 120.0)).length_squared()
        + 0.25 * noise_2d(point, 50.0, 21.0);
    let fold = 15.0 * (point.x / 47.0 + point.y / 130.0 + 1.5 * noise_2d(point, 260.0, 22.0)).sin()
        + 0.05 * point.y
        + 22.0 * (1.2 * (dome - 1.0)).exp();
    if dome > 0.0 {
        fill(BASEMENT, 30.0 - 22.0 * dome.sqrt());
        fill(MAGMA, 30.0 + 34.0 * dome.sqrt());
    }
    // The faults cut a column into pieces, and the strata of each piece have their own vertical offset.
    let crossings = FAULTS.map(|[x, by_y, by_z, _]| (point.x - x - by_y * point.y) / by_z);
    let thicknesses: [f32; 7] = std::array::from_fn(|index| {
        THICKNESSES[index] * (1.0 + 0.5 * noise_2d(point, 210.0, 30.0 + index as f32))
    });
    for ceiling in [crossings[0].min(crossings[1]), crossings[0].max(crossings[1]), rock]
        .map(|ceiling| ceiling.min(rock))
    {
        let is_east = |index: usize| (ceiling - 1e-2 < crossings[index]) == (FAULTS[index][2] > 0.0);
        let mut top = fold
            - (0..FAULTS.len()).filter(|&index| is_east(index)).map(|index| FAULTS[index][3]).sum::<f32>();
        for (label, thickness) in (BASEMENT..).zip(thicknesses.into_iter().chain([BOX.z])) {
            top += thickness;
            fill(label, top.min(ceiling));
        }
    }
    [(SOIL, ground - depth), (cover, ground), (WATER, SEA_LEVEL)]
        .into_iter()
        .for_each(|(label, top)| fill(label, top));
}
