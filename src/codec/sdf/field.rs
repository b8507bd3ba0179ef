//! A compressed field in CPU memory, and the decoder that the shader is tested against.

use glam::{UVec3, Vec3};

use super::{
    block::{Block, CONSTANTS, CUBE, FLIP_BITS, Page, SIDE, page_counts},
    mip::{Mip, trilinear},
    quantizer::Quantizer,
};
use crate::{
    codec::bits::flip_slot,
    geometry::{Lattice, Material, cell_at, cell_index, cells_of},
};

/// A compressed signed distance field. Distances are in cells, and negative inside.
#[derive(PartialEq)]
pub struct Field {
    pub lattice: Lattice,
    /// Converts between distances and the codes that blocks store.
    pub quantizer: Quantizer,
    /// The sRGB colour of the whole surface.
    pub color: [u8; 3],
    pub material: Material,
    /// The absolute error at the shape's probes, in cells: the mean, and the 99th percentile.
    pub error: [f32; 2],
    pub(super) mip: Mip,
    /// For each page of the volume, x fastest, its index in `pages`.
    pub(super) page_table: Vec<u32>,
    pub(super) pages: Vec<Page>,
    /// The distinct blocks, in the order of their first use.
    pub(super) blocks: Vec<Block>,
}

impl Field {
    fn page_counts(&self) -> UVec3 {
        page_counts(self.lattice)
    }

    /// The palette entry at a position, which is counted in blocks.
    fn entry(&self, position: UVec3) -> u32 {
        self.pages[self.page_table[cell_index(position / SIDE, self.page_counts())] as usize]
            [cell_index(position % SIDE, CUBE)]
    }

    /// The quantised distance of a sample.
    pub(super) fn code(&self, sample: UVec3) -> u8 {
        let entry = self.entry(sample / SIDE);
        self.blocks[entry as usize >> FLIP_BITS]
            [flip_slot(cell_index(sample % SIDE, CUBE) as u32, entry) as usize]
    }

    /// The distance at a sample. Beyond the band it comes from the mip, but is never less than the band.
    pub fn sample(&self, sample: UVec3) -> f32 {
        let code = self.code(sample);
        let near = self.quantizer.decode(code);
        let far = || (near.signum() * self.mip.at(sample.as_vec3())).max(near.abs()).copysign(near);
        if self.quantizer.is_saturated(code) { far() } else { near }
    }

    /// The distance at any point, by trilinear interpolation.
    pub fn distance(&self, point: Vec3) -> f32 {
        trilinear(point, self.lattice.size, |sample| self.sample(sample))
    }

    /// The position, in blocks, at which each non-constant block is first used. A block is never mirrored there,
    /// and its neighbours on the low sides use earlier blocks, so a reader can predict it from them.
    pub(super) fn first_positions(&self) -> Vec<UVec3> {
        let mut positions = Vec::new();
        for (index, &page) in
            self.page_table.iter().enumerate().filter(|entry| *entry.1 as usize >= CONSTANTS)
        {
            for (within, entry) in cells_of(CUBE).zip(self.pages[page as usize]) {
                if entry as usize >> FLIP_BITS == CONSTANTS + positions.len() {
                    positions.push(cell_at(index, self.page_counts()) * SIDE + within);
                }
            }
        }
        positions
    }
}
