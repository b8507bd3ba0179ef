//! The Hyper Octree, after Filip Antonijevic, "Compression of Sequential Voxel Data for
//! Sequence-based Animation" (Chalmers, 2023).
//!
//! Each frame is a sparse octree whose levels are fused in pairs, so a node has 4 x 4 x 4 slots and a
//! 64-bit mask of those in use. A node of the lowest level is a brick: its slots hold colours. Equal
//! subtrees are stored once, within a frame and across all frames.

mod colors;
mod compress;
mod encode;
mod file;
mod level;
mod mirror;
mod octree;
mod summary;
#[cfg(test)]
mod tests;
mod words;

use anyhow::{Result, ensure};
use glam::UVec3;

pub use self::colors::Colors;
use self::level::Node;
pub(super) use self::{level::Level, words::pack};
use super::{Layout, Packed, dxt1::Sort};
use crate::geometry::{CellBox, Material, Paint, Voxel};

pub struct HyperOctree {
    /// Bricks first. The items of a brick are swatches, and those of any other node are ids in the level below.
    levels: Vec<Level>,
    frames: Vec<Frame>,
    bounds: CellBox,
    colors: Colors,
    materials: Vec<Material>,
    /// How its colours are ordered whenever they are cut into DXT1 blocks.
    pub sort: Sort,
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
    fn new(levels: Vec<Level>, roots: &[u32], colors: Colors, materials: Vec<Material>) -> Result<Self> {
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

    /// In all frames.
    pub fn voxel_count(&self) -> u64 {
        self.frames.iter().map(|frame| frame.voxels).sum()
    }

    pub fn gpu_bytes(&self) -> Result<u64> {
        Ok(Layout::Hyper.pack(self, Packed::MAX_BYTES)?.bytes())
    }

    pub fn voxels(&self, frame: usize) -> impl Iterator<Item = Voxel> {
        let swatches = self.levels[0].items();
        self.cells(frame).map(|(cell, stored)| Voxel {
            cell: cell.as_u16vec3(),
            paint: self.colors.paint(swatches[stored]),
        })
    }

    /// The voxels of the distinct bricks, each with the number of cells in all frames that show it.
    pub fn stored_voxels(&self) -> impl Iterator<Item = (Paint, u64)> {
        let bricks = self.levels[0].nodes().zip(self.brick_uses());
        bricks.flat_map(move |(brick, uses)| {
            brick.items.iter().map(move |&swatch| (self.colors.paint(swatch), uses))
        })
    }

    /// A frame's occupied cells, each with its place among the stored voxels.
    pub fn cells(&self, frame: usize) -> impl Iterator<Item = (UVec3, usize)> {
        let cells = |(corner, id)| {
            self.levels[0].slots(id).map(move |(slot, stored)| (corner + slot_offset(slot, 0), stored))
        };
        self.bricks(frame).flat_map(cells)
    }

    fn brick_uses(&self) -> Vec<u64> {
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
