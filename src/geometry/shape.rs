//! A solid as a signed distance function. Distances are in cells, and are negative inside.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};
use glam::{DVec3, UVec3, Vec3};

use super::{Material, cells_of};
use crate::errors::InvalidOption;

/// The allowed numbers of samples along a field's longest side.
pub const FIELD_SIDES: RangeInclusive<u32> = 8..=4096;
/// The least margin between the solid and the edge of its lattice, in cells.
const MIN_MARGIN: f64 = 2.05;
/// A formula's error probes are picked from a grid with this many points along a side.
const PROBE_GRID_SIDE: u32 = 47;

/// A signed distance function, with the grid that it is to be sampled on.
pub struct DistanceFunction {
    pub lattice: Lattice,
    pub color: [u8; 3],
    pub material: Material,
    /// Returns the distance at a point, in lattice coordinates. A nearby sample, if given, speeds up the
    /// search.
    pub distance: Box<dyn Fn(Vec3, Option<DistanceSample>) -> f32 + Send + Sync>,
    /// Exact samples near the surface, against which the compression error is measured.
    pub probes: Vec<DistanceSample>,
}

impl DistanceFunction {
    /// Wraps a distance formula. It works in the source's units, and must never overestimate a distance.
    pub fn from_formula(
        lattice: Lattice,
        color: [u8; 3],
        material: Material,
        formula: impl Fn(Vec3) -> f32 + Send + Sync + 'static,
    ) -> Self {
        let distance = move |point: Vec3| {
            formula((lattice.origin + point.as_dvec3() * lattice.cell_size).as_vec3())
                / lattice.cell_size as f32
        };
        let points = cells_of(UVec3::splat(PROBE_GRID_SIDE))
            .map(|step| (step.as_vec3() + 0.5) / PROBE_GRID_SIDE as f32 * (lattice.size - 1).as_vec3());
        let probes = points
            .map(|point| DistanceSample { point, distance: distance(point) })
            .filter(|probe| probe.distance.abs() < 0.5)
            .collect();
        Self { lattice, color, material, probes, distance: Box::new(move |point, _| distance(point)) }
    }
}

/// A point in lattice coordinates, and the signed distance there.
#[derive(Clone, Copy)]
pub struct DistanceSample {
    pub point: Vec3,
    pub distance: f32,
}

/// The grid on which a field is sampled. In lattice coordinates, the samples lie at the integers from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lattice {
    /// The number of samples along each axis.
    pub size: UVec3,
    /// The solid's bounding box, in lattice coordinates.
    pub solid: [Vec3; 2],
    /// The distance between samples, in the source's units.
    pub cell_size: f64,
    /// The position of sample (0, 0, 0), in the source's units.
    pub origin: DVec3,
}

impl Lattice {
    /// Fits a lattice around the box from `min` to `max`, with `resolution` samples along its longest side.
    /// It leaves a margin for the `band`, and for the solid to be thickened by `growth`. Both are in cells.
    pub fn around([min, max]: [DVec3; 2], resolution: u32, band: f32, growth: f32) -> Result<Self> {
        ensure!(
            FIELD_SIDES.contains(&resolution),
            InvalidOption(format!(
                "a distance field's resolution is from {} to {}, not {resolution}",
                FIELD_SIDES.start(),
                FIELD_SIDES.end()
            ))
        );
        // The centre is put on the border or in the middle of a block of four samples, so that the mirror
        // image of a block of a symmetric solid is also a block.
        let middle_from = |least: f64| 2.0 * ((least + 0.5) / 2.0 - 1e-9).ceil() - 0.5;
        let margin = f64::from(band).max(MIN_MARGIN) + f64::from(growth);
        let last = f64::from(resolution - 1);
        let longest_middle = middle_from(last / 2.0 - 1.0);
        let room = longest_middle.min(last - longest_middle) - margin;
        ensure!(
            room >= 0.25,
            InvalidOption(format!(
                "a resolution of {resolution} leaves no room inside a margin of {margin:.1} cells"
            ))
        );
        let cell_size = (max - min).max_element() / (2.0 * room);
        let half = (max - min) / (2.0 * cell_size);
        let middle = (half + margin).map(middle_from);
        let mut size = ((middle + half + margin).ceil().as_uvec3() + 1).min(UVec3::splat(resolution));
        size[half.max_position()] = resolution;
        let reach = half + f64::from(growth);
        let solid = [middle - reach, middle + reach].map(|corner| corner.as_vec3());
        Ok(Self { size, solid, cell_size, origin: (min + max) / 2.0 - middle * cell_size })
    }

    /// Converts a point from the source's units to lattice coordinates.
    pub fn to_cells(self, point: Vec3) -> Vec3 {
        ((point.as_dvec3() - self.origin) / self.cell_size).as_vec3()
    }
}
