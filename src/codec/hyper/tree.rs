//! The Hyper Octree in CPU memory, and the decoder that lists a frame's voxels.

use std::{
    ops::Deref,
    sync::{Arc, OnceLock},
};

use glam::{IVec3, UVec3};

use super::{
    colors::Colors,
    level::{Level, Node},
};
use crate::{
    codec::dxt1::Sort,
    geometry::{CellBox, Material, Paint, Voxel},
};

/// Frames of voxels, compressed as a sparse voxel DAG with a root for each frame.
pub struct HyperOctree {
    /// The levels by height, so the bricks come first. The items of a brick are colours, and those of
    /// any other node are ids in the level below.
    pub(super) levels: Vec<Level>,
    /// The id of each frame's root in the top level.
    pub(super) roots: Vec<u32>,
    pub(super) frames: Vec<Frame>,
    pub(super) bounds: CellBox,
    pub(super) colors: Colors,
    pub(super) materials: Vec<Material>,
    /// The order in which colours are sorted whenever they are cut into DXT1 blocks.
    pub sort: Sort,
    /// See `gpu_layout/shift.rs`. Frames that are extracted keep that of their chunk, so that they look the same.
    pub(super) gpu_shift: OnceLock<IVec3>,
}

/// What is known of a frame without its voxels.
#[derive(Clone, Copy, PartialEq)]
pub struct Frame {
    /// The number of occupied cells.
    pub voxels: u64,
    /// The tight box around the occupied cells.
    pub bounds: CellBox,
}

impl Frame {
    /// The tight box around the voxels of all these frames.
    pub(super) fn bounds_of(frames: &[Self]) -> CellBox {
        frames.iter().map(|frame| frame.bounds).fold(CellBox::EMPTY, CellBox::union)
    }
}

impl HyperOctree {
    /// Assembles a tree, and finds each frame's voxel count and bounds. That takes time in proportion to the
    /// stored nodes rather than to the voxels.
    pub(super) fn new(levels: Vec<Level>, roots: Vec<u32>, colors: Colors, materials: Vec<Material>) -> Self {
        let mut below: Vec<Frame> = levels[0].nodes().map(|brick| measure_brick(brick.mask)).collect();
        for (height, level) in levels.iter().enumerate().skip(1) {
            let add = |sum: Frame, (slot, child): (u32, u32)| {
                let Frame { voxels, bounds: CellBox { min, max } } = below[child as usize];
                let offset = slot_offset(slot, height);
                Frame {
                    voxels: sum.voxels + voxels,
                    bounds: sum.bounds.union(CellBox { min: min + offset, max: max + offset }),
                }
            };
            below = level.nodes().map(|node| node.children().fold(measure_brick(0), add)).collect();
        }
        let frames: Vec<Frame> = roots.iter().map(|&root| below[root as usize]).collect();
        Self {
            levels,
            roots,
            bounds: Frame::bounds_of(&frames),
            frames,
            colors,
            materials,
            sort: Sort::default(),
            gpu_shift: OnceLock::new(),
        }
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

    /// The number of voxels in all frames together.
    pub fn voxel_count(&self) -> u64 {
        self.frames.iter().map(|frame| frame.voxels).sum()
    }

    /// The number of stored voxels and pointers, which the memory and the time for a tree grow with.
    pub fn item_count(&self) -> usize {
        self.levels.iter().map(|level| level.items().len()).sum()
    }

    /// The items that a sequence of `frame_count` frames has, if all its chunks are like this one.
    pub(super) fn items_in(&self, frame_count: usize) -> usize {
        self.item_count().saturating_mul(frame_count) / self.frames.len()
    }

    /// Decodes the voxels of one frame.
    pub fn voxels(&self, frame: usize) -> impl Iterator<Item = Voxel> {
        bricks(self, frame).flat_map(|(corner, id)| self.brick_voxels(corner, id))
    }

    /// Like [`Self::voxels`], for an iterator that has to keep the tree alive itself.
    pub fn into_voxels(self: Arc<Self>, frame: usize) -> impl Iterator<Item = Voxel> {
        bricks(self.clone(), frame)
            .flat_map(move |(corner, id)| Vec::from_iter(self.brick_voxels(corner, id)))
    }

    /// The *stored voxels*: the voxels of each distinct brick, in the order of the bricks' ids. Each comes
    /// with the number of times that its brick occurs in all frames.
    pub fn stored_voxels(&self) -> impl Iterator<Item = (Paint, u64)> {
        let bricks = self.levels[0].nodes().zip(self.brick_uses());
        bricks.flat_map(move |(brick, uses)| {
            brick.items.iter().map(move |&item| (self.colors.paint(item), uses))
        })
    }

    /// A frame's occupied cells, each with its index in [`Self::stored_voxels`].
    pub fn cells(&self, frame: usize) -> impl Iterator<Item = (UVec3, usize)> {
        let cells = |(corner, id)| {
            self.levels[0].slots(id).map(move |(slot, stored)| (corner + slot_offset(slot, 0), stored))
        };
        bricks(self, frame).flat_map(cells)
    }

    /// How many times each brick occurs in all frames.
    pub(super) fn brick_uses(&self) -> Vec<u64> {
        let mut uses = vec![0; self.levels[self.levels.len() - 1].len()];
        self.roots.iter().for_each(|&root| uses[root as usize] += 1);
        for [below, level] in self.levels.array_windows().rev() {
            let above = std::mem::replace(&mut uses, vec![0; below.len()]);
            for (node, times) in level.nodes().zip(above) {
                node.items.iter().for_each(|&child| uses[child as usize] += times);
            }
        }
        uses
    }

    fn brick_voxels(&self, corner: UVec3, id: u32) -> impl Iterator<Item = Voxel> {
        self.levels[0].node(id).children().map(move |(slot, item)| Voxel {
            cell: (corner + slot_offset(slot, 0)).as_u16vec3(),
            paint: self.colors.paint(item),
        })
    }
}

/// The lowest cell and the id of each of a frame's bricks.
fn bricks(tree: impl Deref<Target = HyperOctree>, frame: usize) -> impl Iterator<Item = (UVec3, u32)> {
    let mut pending = vec![(tree.levels.len() - 1, UVec3::ZERO, tree.roots[frame])];
    std::iter::from_fn(move || {
        loop {
            let (height, corner, id) = pending.pop()?;
            if height == 0 {
                return Some((corner, id));
            }
            let children = tree.levels[height].node(id).children();
            pending.extend(
                children.map(|(slot, child)| (height - 1, corner + slot_offset(slot, height), child)),
            );
        }
    })
}

fn measure_brick(mask: u64) -> Frame {
    // For each axis, a bit for each plane of slots across it that is not empty.
    let occupied = [0, 1, 2].map(|axis| {
        (0..4)
            .map(|n| u32::from(mask & Node::LOW_FACES[axis] << (n * Node::STRIDES[axis]) != 0) << n)
            .sum::<u32>()
    });
    let [min, max] =
        [occupied.map(u32::trailing_zeros), occupied.map(|bits| u32::BITS - bits.leading_zeros())];
    let bounds = if mask == 0 { CellBox::EMPTY } else { CellBox { min: min.into(), max: max.into() } };
    Frame { voxels: mask.count_ones().into(), bounds }
}

/// The offset in cells of slot `x + 4 y + 16 z` from the corner of a node at `height`.
pub(super) fn slot_offset(slot: u32, height: usize) -> UVec3 {
    UVec3::new(slot & 3, slot >> 2 & 3, slot >> 4) << (2 * height as u32)
}
