//! A solid as its signed distances. They are counted in cells, and are negative inside.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};
use glam::{DVec3, UVec3, Vec3};

use super::{Material, cells_of};

pub const FIELD_SIDES: RangeInclusive<u32> = 8..=4096;
const MIN_MARGIN: f64 = 2.05;

pub struct Shape {
    pub lattice: Lattice,
    pub color: [u8; 3],
    pub material: Material,
    /// The distance at a point. It is quicker if it is told that of a point nearby.
    pub distance: Box<dyn Fn(Vec3, Option<Sample>) -> f32 + Send + Sync>,
    /// Points near the surface, where the error is measured.
    pub probes: Vec<Sample>,
}

impl Shape {
    /// `formula` works in the source's units, and must not overstate a distance.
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
        let points = cells_of(UVec3::splat(47))
            .map(|step| (step.as_vec3() + 0.5) / 47.0 * (lattice.size - 1).as_vec3());
        let probes = points
            .map(|point| Sample { point, distance: distance(point) })
            .filter(|probe| probe.distance.abs() < 0.5)
            .collect();
        Self { lattice, color, material, probes, distance: Box::new(move |point, _| distance(point)) }
    }
}

#[derive(Clone, Copy)]
pub struct Sample {
    pub point: Vec3,
    pub distance: f32,
}

/// Where the samples lie. Each has whole coordinates, from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lattice {
    pub size: UVec3,
    /// The box around the solid.
    pub solid: [Vec3; 2],
    /// These two are in the source's units.
    pub cell_size: f64,
    pub origin: DVec3,
}

impl Lattice {
    /// For a source in the box from `min` to `max`, which will grow by `growth` cells.
    pub fn around([min, max]: [DVec3; 2], resolution: u32, band: f32, growth: f32) -> Result<Self> {
        ensure!(
            FIELD_SIDES.contains(&resolution),
            "a distance field's resolution is from {} to {}, not {resolution}",
            FIELD_SIDES.start(),
            FIELD_SIDES.end()
        );
        // The middle lies on the border or in the middle of a block of four, so that a mirror takes blocks to blocks.
        let middle_from = |least: f64| 2.0 * ((least + 0.5) / 2.0 - 1e-9).ceil() - 0.5;
        let margin = f64::from(band).max(MIN_MARGIN) + f64::from(growth);
        let last = f64::from(resolution - 1);
        let longest_middle = middle_from(last / 2.0 - 1.0);
        let room = longest_middle.min(last - longest_middle) - margin;
        ensure!(
            room >= 0.25,
            "a resolution of {resolution} leaves no room inside a margin of {margin:.1} cells"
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

    pub fn to_cells(self, point: Vec3) -> Vec3 {
        ((point.as_dvec3() - self.origin) / self.cell_size).as_vec3()
    }
}
