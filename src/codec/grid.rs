//! The `grid` layout: a word for every cell of the all-frames box, in every frame.
//!
//! Cells run x first, then y, then z. A word is the complement of the cell's paint, and 0 where it is
//! empty. The header's shape word is `size.x | size.y << 16`. A frame's root is the address that
//! cell (0, 0, 0) would have, modulo 2^32.

use anyhow::Result;
use glam::UVec3;

use super::{Packed, hyper::HyperOctree};

pub fn pack(tree: &HyperOctree, packed: &mut Packed) -> Result<()> {
    let (corner, size) = (tree.bounds().min, tree.bounds().size());
    let cells: u64 = size.to_array().map(u64::from).iter().product();
    packed.check_room(cells * tree.frames().len() as u64)?;
    packed.set_shape(size.x | size.y << 16);
    let strides = UVec3::new(1, size.x, size.x * size.y);
    for frame in 0..tree.frames().len() {
        let start = packed.words.len();
        packed.words.resize(start + cells as usize, 0);
        for voxel in tree.voxels(frame) {
            packed.words[start + (voxel.cell.as_uvec3() - corner).dot(strides) as usize] =
                !voxel.paint.to_word();
        }
        packed
            .roots
            .push(corner.wrapping_mul(strides).to_array().into_iter().fold(start as u32, u32::wrapping_sub));
    }
    Ok(())
}
