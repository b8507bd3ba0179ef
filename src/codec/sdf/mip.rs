//! The coarse grid that stands for everything outside the band.

use glam::{UVec3, Vec3};
use rayon::prelude::*;

use super::trilinear;
use crate::{
    constants::FIELD_MIP_SCALE,
    geometry::{Sample, Shape, cell_at, cell_count, cell_index},
};

const MOST_CELLS: u32 = 72;

#[derive(PartialEq)]
pub struct Mip {
    /// There is a node at every `1 << shift` samples.
    pub shift: u32,
    pub size: UVec3,
    /// Signed square roots of distances, times [`FIELD_MIP_SCALE`].
    pub codes: Vec<i16>,
}

impl Mip {
    /// It starts as the second mip level, and gets coarser so that it never grows with the volume.
    pub fn blank(samples: UVec3) -> Self {
        let shift = (samples.max_element() - 1).div_ceil(MOST_CELLS).next_power_of_two().ilog2().max(2);
        let size = (samples - 1).map(|cells| cells.div_ceil(1 << shift)) + 1;
        Self { shift, size, codes: vec![0; cell_count(size)] }
    }

    pub fn of(shape: &Shape) -> Self {
        let mut mip = Self::blank(shape.lattice.size);
        let (size, shift) = (mip.size, mip.shift);
        mip.codes.par_chunks_mut(size.x as usize).enumerate().for_each(|(row, codes)| {
            let mut near = None;
            for (index, code) in (row * codes.len()..).zip(codes) {
                let point = (cell_at(index, size) << shift).as_vec3();
                let distance = (shape.distance)(point, near);
                near = Some(Sample { point, distance });
                *code = (distance.abs().sqrt().copysign(distance) * FIELD_MIP_SCALE as f32).round() as i16;
            }
        });
        mip
    }

    /// At a point that is counted in samples.
    pub fn at(&self, point: Vec3) -> f32 {
        trilinear(point / (1 << self.shift) as f32, self.size, |node| {
            let root = f32::from(self.codes[cell_index(node, self.size)]) / FIELD_MIP_SCALE as f32;
            root * root.abs()
        })
    }
}
