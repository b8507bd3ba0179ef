//! The mip: a coarse grid of distances over the whole volume, which is used wherever a sample is beyond the
//! band.

use glam::{UVec3, Vec3};
use rayon::prelude::*;

use crate::{
    constants::FIELD_MIP_SCALE,
    geometry::{DistanceFunction, DistanceSample, cell_at, cell_count, cell_index, cells_of},
};

/// The most cells that the mip has along a side.
const MAX_CELLS: u32 = 72;

#[derive(PartialEq)]
pub struct Mip {
    /// The mip's nodes are `1 << shift` samples apart.
    pub shift: u32,
    /// The number of nodes along each axis.
    pub size: UVec3,
    /// For each node, the signed square root of its distance in cells, times [`FIELD_MIP_SCALE`].
    pub codes: Vec<i16>,
}

impl Mip {
    /// A zeroed mip for a field of `samples`. Its nodes are four samples apart, as in the post, or more if
    /// that is needed to stay within [`MAX_CELLS`].
    pub fn blank(samples: UVec3) -> Self {
        let shift = (samples.max_element() - 1).div_ceil(MAX_CELLS).next_power_of_two().ilog2().max(2);
        let size = (samples - 1).map(|cells| cells.div_ceil(1 << shift)) + 1;
        Self { shift, size, codes: vec![0; cell_count(size)] }
    }

    /// Samples `shape` at every node.
    pub fn of(shape: &DistanceFunction) -> Self {
        let mut mip = Self::blank(shape.lattice.size);
        let (size, shift) = (mip.size, mip.shift);
        mip.codes.par_chunks_mut(size.x as usize).enumerate().for_each(|(row, codes)| {
            let mut near = None;
            for (index, code) in (row * codes.len()..).zip(codes) {
                let point = (cell_at(index, size) << shift).as_vec3();
                let distance = (shape.distance)(point, near);
                near = Some(DistanceSample { point, distance });
                *code = (distance.abs().sqrt().copysign(distance) * FIELD_MIP_SCALE as f32).round() as i16;
            }
        });
        mip
    }

    /// The interpolated distance at a point, which is in the coordinates of the field's samples.
    pub fn at(&self, point: Vec3) -> f32 {
        trilinear(point / (1 << self.shift) as f32, self.size, |node| {
            let root = f32::from(self.codes[cell_index(node, self.size)]) / FIELD_MIP_SCALE as f32;
            root * root.abs()
        })
    }
}

/// Interpolates a grid of `size` values at `point`, which is clamped to the grid.
pub fn trilinear(point: Vec3, size: UVec3, value: impl Fn(UVec3) -> f32) -> f32 {
    let cell = point.as_uvec3().min(size - 2);
    let fraction = (point - cell.as_vec3()).clamp(Vec3::ZERO, Vec3::ONE);
    let weight =
        |corner: UVec3| Vec3::select(corner.cmpeq(UVec3::ONE), fraction, 1.0 - fraction).element_product();
    cells_of(UVec3::splat(2)).map(|corner| weight(corner) * value(cell + corner)).sum()
}
