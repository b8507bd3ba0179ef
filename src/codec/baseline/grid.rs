//! The dense baselines, `grid` and `grid-dxt`. Each frame stores every cell of the animation's bounding box.
//!
//! ```text
//!            31                             0
//! grid      | a paint, with its bits inverted|   0 is empty
//!            15             4 3     0
//! grid-dxt  |   block + 1    | texel |           0 is empty; two cells a word, the first in the low half
//! ```
//!
//! Cells are ordered with x fastest and z slowest. Cell indices count from the asset's first word, as if the
//! header held cells too. A frame's root is the index that cell (0, 0, 0) would have, modulo 2^32. The
//! header's layout parameter is `size.x | size.y << 16`.

use anyhow::Result;
use glam::UVec3;

use super::blocks::{Blocks, TEXEL_BITS};
use crate::codec::{Packed, hyper::HyperOctree};

/// A 16-bit cell has 12 bits for its block, and the value 0 means empty.
const MAX_BLOCKS: usize = (1 << 12) - 1;

pub fn pack(tree: &HyperOctree, packed: &mut Packed) -> Result<()> {
    let values: Vec<u32> = tree.stored_voxels().map(|(paint, _)| !paint.to_word()).collect();
    fill(tree, packed, &values, 1)
}

pub fn pack_dxt(tree: &HyperOctree, blocks: &Blocks, packed: &mut Packed) -> Result<()> {
    blocks.append_to(packed, MAX_BLOCKS)?;
    let values: Vec<u32> =
        blocks.descriptors.iter().map(|descriptor| descriptor + (1 << TEXEL_BITS)).collect();
    fill(tree, packed, &values, 2)
}

/// Writes every frame's grid. `values` has the cell value for each of the tree's stored voxels.
fn fill(tree: &HyperOctree, packed: &mut Packed, values: &[u32], cells_per_word: usize) -> Result<()> {
    let (corner, size) = (tree.bounds().min, tree.bounds().size());
    let words = size.as_i64vec3().element_product().unsigned_abs().div_ceil(cells_per_word as u64);
    packed.check_room(words * tree.frames().len() as u64)?;
    packed.set_layout_parameter(size.x | size.y << 16);
    let strides = UVec3::new(1, size.x, size.x * size.y);
    for frame in 0..tree.frames().len() {
        let first = packed.words.len() * cells_per_word;
        packed.begin_frame();
        packed.words.resize(packed.words.len() + words as usize, 0);
        for (cell, stored) in tree.cells(frame) {
            let index = first + (cell - corner).dot(strides) as usize;
            packed.words[index / cells_per_word] |= values[stored] << (16 * (index % cells_per_word));
        }
        packed.end_frame(
            corner.wrapping_mul(strides).to_array().into_iter().fold(first as u32, u32::wrapping_sub),
        );
    }
    Ok(())
}
