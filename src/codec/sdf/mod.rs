//! Compressed signed distance fields, after the post "Signed Distance Field Volume Compression".
//!
//! Samples are small codes on a square-root curve, which ends at the edge of a band around the surface. They are
//! kept in blocks of 4 x 4 x 4, each stored once however it is mirrored, and a coarse mip stands for the rest.
//! The palette that names each place's block is cut into pages, so that it too grows only with the surface.

mod curve;
mod encode;
mod file;
mod mip;
mod palette;
mod prediction;
mod stages;
#[cfg(test)]
mod tests;
mod words;

use glam::{UVec3, Vec3};

pub use self::curve::Curve;
use self::mip::Mip;
use super::bits::flip_slot;
use crate::geometry::{Lattice, Material, cell_index, cells_of};

/// Along a side, the samples of a block and the blocks of a page.
const SIDE: u32 = 4;
const PAGE_SAMPLES: u32 = SIDE * SIDE;
const CUBE: UVec3 = UVec3::splat(SIDE);

/// The first two blocks are wholly outside and inside the band, and so are the first two pages.
const OUTSIDE: u32 = 0;
const INSIDE: u32 = 1;
const CONSTANTS: usize = 2;

type Block = [u8; 64];
/// Each entry is `block << 3 | flips`, with x in the lowest bit.
type Page = [u32; 64];

#[derive(PartialEq)]
pub struct Field {
    pub lattice: Lattice,
    pub curve: Curve,
    pub color: [u8; 3],
    pub material: Material,
    /// In cells, at the source's vertices: the mean, and the 99th percentile.
    pub error: [f32; 2],
    mip: Mip,
    page_table: Vec<u32>,
    pages: Vec<Page>,
    blocks: Vec<Block>,
}

impl Field {
    fn page_counts(&self) -> UVec3 {
        page_counts(self.lattice)
    }

    /// That of the block at a place, counted in blocks.
    fn entry(&self, place: UVec3) -> u32 {
        self.pages[self.page_table[cell_index(place / SIDE, self.page_counts())] as usize]
            [cell_index(place % SIDE, CUBE)]
    }

    fn code(&self, sample: UVec3) -> u8 {
        let entry = self.entry(sample / SIDE);
        self.blocks[entry as usize >> 3][flip_slot(cell_index(sample % SIDE, CUBE) as u32, entry) as usize]
    }

    pub fn sample(&self, sample: UVec3) -> f32 {
        let code = self.code(sample);
        let near = self.curve.decode(code);
        let far = || (near.signum() * self.mip.at(sample.as_vec3())).max(near.abs()).copysign(near);
        if self.curve.is_saturated(code) { far() } else { near }
    }

    /// Filtered linearly.
    pub fn distance(&self, point: Vec3) -> f32 {
        trilinear(point, self.lattice.size, |sample| self.sample(sample))
    }
}

fn page_counts(lattice: Lattice) -> UVec3 {
    lattice.size.map(|side| side.div_ceil(PAGE_SAMPLES))
}

fn constant_pages() -> Vec<Page> {
    vec![[OUTSIDE << 3; 64], [INSIDE << 3; 64]]
}

fn trilinear(point: Vec3, size: UVec3, value: impl Fn(UVec3) -> f32) -> f32 {
    let cell = point.as_uvec3().min(size - 2);
    let share = (point - cell.as_vec3()).clamp(Vec3::ZERO, Vec3::ONE);
    let weight = |corner: UVec3| Vec3::select(corner.cmpeq(UVec3::ONE), share, 1.0 - share).element_product();
    cells_of(UVec3::splat(2)).map(|corner| weight(corner) * value(cell + corner)).sum()
}
