//! The Hyper Octree, after Filip Antonijevic, "Compression of Sequential Voxel Data for
//! Sequence-based Animation" (Chalmers, 2023).
//!
//! Each frame is a sparse octree whose levels are fused in pairs, so a node has 4 x 4 x 4 slots and a
//! 64-bit mask of those in use. A node of the lowest level is a brick: its slots hold paints. Equal
//! subtrees are stored once, within a frame and across all frames.

mod encode;
mod level;
#[cfg(test)]
mod tests;
mod words;

use anyhow::{Result, ensure};
use glam::UVec3;

use self::level::{Level, Node};
pub(super) use self::words::pack;
use crate::plain::{CellBox, Material, Paint, Voxel};

pub struct HyperOctree {
    /// Bricks first. The items of a brick are paints, and those of any other node are ids in the level below.
    levels: Vec<Level>,
    frames: Vec<Frame>,
    bounds: CellBox,
    materials: Vec<Material>,
}

#[derive(Clone, Copy)]
pub struct Frame {
    /// An id in the top level.
    root: u32,
    pub voxels: u64,
    pub bounds: CellBox,
}

impl HyperOctree {
    /// Measures the frames, in time proportional to the stored nodes rather than to the voxels.
    fn new(levels: Vec<Level>, roots: &[u32], materials: Vec<Material>) -> Result<Self> {
        let cell = (1, CellBox { min: UVec3::ZERO, max: UVec3::ONE });
        let mut below: Vec<(u64, CellBox)> = Vec::new();
        for (height, level) in levels.iter().enumerate() {
            let measure = |node: Node| {
                node.children().fold((0, CellBox::EMPTY), |(sum, bounds), (slot, item)| {
                    let (voxels, inner) = if height == 0 { cell } else { below[item as usize] };
                    let offset = slot_offset(slot, height);
                    (sum + voxels, bounds.union(CellBox { min: inner.min + offset, max: inner.max + offset }))
                })
            };
            below = level.nodes().map(measure).collect();
        }
        let frame =
            |&root: &u32| Frame { root, voxels: below[root as usize].0, bounds: below[root as usize].1 };
        let frames: Vec<Frame> = roots.iter().map(frame).collect();
        let bounds = frames.iter().map(|frame| frame.bounds).fold(CellBox::EMPTY, CellBox::union);
        ensure!(!bounds.is_empty(), "it holds no voxels");
        Ok(Self { levels, frames, bounds, materials })
    }

    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// The tight box around the voxels of all frames.
    pub fn bounds(&self) -> CellBox {
        self.bounds
    }

    pub fn materials(&self) -> &[Material] {
        &self.materials
    }

    pub fn voxels(&self, frame: usize) -> impl Iterator<Item = Voxel> {
        self.bricks(frame).flat_map(|(corner, id)| {
            self.levels[0].node(id).children().map(move |(slot, item)| Voxel {
                cell: (corner + slot_offset(slot, 0)).as_u16vec3(),
                paint: Paint::from_word(item),
            })
        })
    }

    /// The corner and the id of each of a frame's bricks.
    fn bricks(&self, frame: usize) -> impl Iterator<Item = (UVec3, u32)> {
        let mut pending = vec![(self.levels.len() - 1, UVec3::ZERO, self.frames[frame].root)];
        std::iter::from_fn(move || {
            loop {
                let (height, corner, id) = pending.pop()?;
                if height == 0 {
                    return Some((corner, id));
                }
                let children = self.levels[height].node(id).children();
                pending.extend(
                    children.map(|(slot, child)| (height - 1, corner + slot_offset(slot, height), child)),
                );
            }
        })
    }
}

/// Slots are numbered `x + 4 y + 16 z`.
fn slot_offset(slot: u32, height: usize) -> UVec3 {
    UVec3::new(slot & 3, slot >> 2 & 3, slot >> 4) << (2 * height as u32)
}
