//! The units of a field's storage: blocks of samples, and pages of palette entries.

use glam::UVec3;

use crate::geometry::Lattice;

/// The number of samples along a block's side, and of blocks along a page's side.
pub const SIDE: u32 = 4;
pub const CUBE: UVec3 = UVec3::splat(SIDE);
pub const BLOCK_SAMPLES: usize = SIDE.pow(3) as usize;
pub const PAGE_BLOCKS: usize = SIDE.pow(3) as usize;
/// The number of samples along a page's side.
pub const PAGE_SIDE: u32 = SIDE * SIDE;

/// The id of the constant block, and of the constant page, that lies outside the solid and beyond the band.
pub const OUTSIDE: u32 = 0;
/// The id of the constant block, and of the constant page, that lies inside the solid and beyond the band.
pub const INSIDE: u32 = 1;
/// The number of constant blocks, and of constant pages. They come first in their lists.
pub const CONSTANTS: usize = 2;

/// The low bits of a palette entry, which mirror its block along x (bit 0), y and z.
pub const FLIP_BITS: u32 = 3;
pub const FLIP_MASK: u32 = (1 << FLIP_BITS) - 1;

/// The quantised distances of 4 x 4 x 4 samples, x fastest.
pub type Block = [u8; BLOCK_SAMPLES];
/// The palette entries of 4 x 4 x 4 blocks, x fastest. Each is `block << FLIP_BITS | flips`.
pub type Page = [u32; PAGE_BLOCKS];

/// The number of pages along each axis.
pub fn page_counts(lattice: Lattice) -> UVec3 {
    lattice.size.map(|side| side.div_ceil(PAGE_SIDE))
}

pub fn constant_pages() -> Vec<Page> {
    vec![[OUTSIDE << FLIP_BITS; PAGE_BLOCKS], [INSIDE << FLIP_BITS; PAGE_BLOCKS]]
}
