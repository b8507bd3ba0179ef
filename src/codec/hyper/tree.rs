//! The Hyper Octree in CPU memory, and the decoder that lists a frame's voxels.

use anyhow::{Result, ensure};
use glam::UVec3;

use super::{
    colors::Colors,
    level::{Level, Node},
};
use crate::{
    codec::dxt1::Sort,
    geometry::{CellBox, Material, Paint, Voxel},
};

/// A voxel animation, compressed as a sparse voxel DAG with a root for each frame.
pub struct HyperOctree {
    /// The levels by height, so the bricks come first. The items of a brick are colour indices, and those of
    /// any other node are ids in the level below.
    pub(super) levels: Vec<Level>,
    pub(super) frames: Vec<Frame>,
    pub(super) bounds: CellBox,
    pub(super) colors: Colors,
    pub(super) materials: Vec<Material>,
    /// The order in which colours are sorted whenever they are cut into DXT1 blocks.
    pub sort: Sort,
}

/// One frame of the animation.
#[derive(Clone, Copy)]
pub struct Frame {
    /// The id of the frame's root in the top level.
    pub(super) root: u32,
    /// The number of occupied cells.
    pub voxels: u64,
    /// The tight box around the occupied cells.
    pub bounds: CellBox,
}

impl HyperOctree {
    /// Assembles a tree, and finds each frame's voxel count and bounds. That takes time in proportion to the
    /// stored nodes rather than to the voxels.
    pub(super) fn new(
        levels: Vec<Level>,
        roots: &[u32],
        colors: Colors,
        materials: Vec<Material>,
    ) -> Result<Self> {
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
        Ok(Self { levels, frames, bounds, colors, materials, sort: Sort::default() })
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

    pub fn colors(&self) -> &Colors {
        &self.colors
    }

    /// The number of voxels in all frames together.
    pub fn voxel_count(&self) -> u64 {
        self.frames.iter().map(|frame| frame.voxels).sum()
    }

    /// Decodes the voxels of one frame.
    pub fn voxels(&self, frame: usize) -> impl Iterator<Item = Voxel> {
        let color_indices = self.levels[0].items();
        self.cells(frame).map(|(cell, stored)| Voxel {
            cell: cell.as_u16vec3(),
            paint: self.colors.paint(color_indices[stored]),
        })
    }

    /// The *stored voxels*: the voxels of each distinct brick, in the order of the bricks' ids. Each comes
    /// with the number of times that its brick occurs in all frames.
    pub fn stored_voxels(&self) -> impl Iterator<Item = (Paint, u64)> {
        let bricks = self.levels[0].nodes().zip(self.brick_uses());
        bricks.flat_map(move |(brick, uses)| {
            brick.items.iter().map(move |&color_index| (self.colors.paint(color_index), uses))
        })
    }

    /// A frame's occupied cells, each with its index in [`Self::stored_voxels`].
    pub fn cells(&self, frame: usize) -> impl Iterator<Item = (UVec3, usize)> {
        let cells = |(corner, id)| {
            self.levels[0].slots(id).map(move |(slot, stored)| (corner + slot_offset(slot, 0), stored))
        };
        self.bricks(frame).flat_map(cells)
    }

    /// How many times each brick occurs in all frames.
    pub(super) fn brick_uses(&self) -> Vec<u64> {
        let mut uses = vec![0; self.levels[self.levels.len() - 1].len()];
        self.frames.iter().for_each(|frame| uses[frame.root as usize] += 1);
        for [below, level] in self.levels.array_windows().rev() {
            let above = std::mem::replace(&mut uses, vec![0; below.len()]);
            for (node, times) in level.nodes().zip(above) {
                node.items.iter().for_each(|&child| uses[child as usize] += times);
            }
        }
        uses
    }

    /// The lowest cell and the id of each of a frame's bricks.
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

/// The offset in cells of slot `x + 4 y + 16 z` from the corner of a node at `height`.
pub(super) fn slot_offset(slot: u32, height: usize) -> UVec3 {
    UVec3::new(slot & 3, slot >> 2 & 3, slot >> 4) << (2 * height as u32)
}
