//! The `grid` and `grid-dxt` layouts: a value for every cell of the all-frames box, in every frame.
//!
//! ```text
//!            31                             0
//! grid      |   the complement of a paint    |   0 is empty
//!            15             4 3     0
//! grid-dxt  |   block + 1    | texel |           0 is empty; two cells a word, the first low
//! ```
//!
//! Cells run x first, then y, then z, and are numbered as if they began at the asset's first word. A
//! frame's root is the number that cell (0, 0, 0) would have, modulo 2^32. The header's shape word is
//! `size.x | size.y << 16`.

use anyhow::Result;
use glam::UVec3;

use crate::codec::{Packed, dxt1::Blocks, hyper::HyperOctree};

pub fn pack(tree: &HyperOctree, packed: &mut Packed) -> Result<()> {
    let values: Vec<u32> = tree.stored_voxels().map(|(paint, _)| !paint.to_word()).collect();
    fill(tree, packed, &values, 1)
}

pub fn pack_dxt(tree: &HyperOctree, blocks: &Blocks, packed: &mut Packed) -> Result<()> {
    super::append_blocks(packed, blocks, (1 << 12) - 1)?;
    fill(tree, packed, &blocks.descriptors.iter().map(|descriptor| descriptor + 16).collect::<Vec<_>>(), 2)
}

/// `values` has one for each of the tree's stored voxels.
fn fill(tree: &HyperOctree, packed: &mut Packed, values: &[u32], cells_per_word: usize) -> Result<()> {
    let (corner, size) = (tree.bounds().min, tree.bounds().size());
    let words = size.as_i64vec3().element_product().unsigned_abs().div_ceil(cells_per_word as u64);
    packed.check_room(words * tree.frames().len() as u64)?;
    packed.set_shape(size.x | size.y << 16);
    let strides = UVec3::new(1, size.x, size.x * size.y);
    for frame in 0..tree.frames().len() {
        let first = packed.words.len() * cells_per_word;
        packed.begin_frame();
        packed.words.resize(packed.words.len() + words as usize, 0);
        for (cell, stored) in tree.cells(frame) {
            let number = first + (cell - corner).dot(strides) as usize;
            packed.words[number / cells_per_word] |= values[stored] << (16 * (number % cells_per_word));
        }
        packed.end_frame(
            corner.wrapping_mul(strides).to_array().into_iter().fold(first as u32, u32::wrapping_sub),
        );
    }
    Ok(())
}
