//! Emitters: boxes around the glowing parts of an asset, from which the renderer builds its light trees.

use glam::{UVec3, Vec3};

use super::{CellBox, Material};

/// Which surfaces of an asset glow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Glow {
    /// Those with an emissive material.
    Stored,
    /// All, with an emission of 1, as in an instance that sets its own.
    Uniform,
}

impl Glow {
    pub fn emission(self, material: &Material) -> f32 {
        if self == Self::Uniform { 1.0 } else { material.emission }
    }
}

/// A box of cells that holds glowing surface. Its radiance and areas guide sampling, so they can be estimates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Emitter {
    pub cells: CellBox,
    /// The mean radiance, in linear light.
    pub radiance: Vec3,
    /// The glowing area that faces towards the low end of each axis and towards the high end, in faces of a cell.
    pub areas: [Vec3; 2],
}

/// The emitters of one frame of an asset. Each lies within one block of a grid, and no two share a block.
#[derive(Debug)]
pub struct Emitters {
    /// The edges of a block, in cells. With blocks of one cell, the emitters of voxels are exact.
    pub block: UVec3,
    pub list: Vec<Emitter>,
}

impl Emitter {
    /// An emitter whose `area` faces all ways alike.
    pub fn isotropic(cells: CellBox, radiance: Vec3, area: f32) -> Self {
        Self { cells, radiance, areas: [Vec3::splat(area / 6.0); 2] }
    }

    pub fn area(&self) -> f32 {
        (self.areas[0] + self.areas[1]).element_sum()
    }

    /// The strongest channel of the emitted power, up to a constant factor.
    pub fn power(&self) -> f32 {
        self.radiance.max_element() * self.area()
    }

    /// One emitter in place of two.
    pub fn union(self, other: Self) -> Self {
        let weight = other.area() / (self.area() + other.area()).max(f32::MIN_POSITIVE);
        Self {
            cells: self.cells.union(other.cells),
            radiance: self.radiance.lerp(other.radiance, weight),
            areas: [0, 1].map(|end| self.areas[end] + other.areas[end]),
        }
    }
}
