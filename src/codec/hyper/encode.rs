//! Builds the DAG bottom-up, in time linear in the voxels: a radix sort into Morton order, and then one hash
//! look-up for each node.

use anyhow::Result;
use glam::U16Vec3;
use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::{
    colors::Colors,
    level::{Interner, Level, Node},
    tree::HyperOctree,
};
use crate::{
    codec::bits::index_bits,
    geometry::{Clip, Paint, Voxel},
};

/// The bits of a slot number, `x + 4 y + 16 z`.
const SLOT_BITS: u32 = 6;
const SLOTS: usize = 1 << SLOT_BITS;

/// The position of a node or a cell, as the slots that lead to it from the root. The root's slot is in the
/// highest bits, so siblings sort next to each other.
type MortonCode = u64;

impl HyperOctree {
    /// Encodes an animation with exact colour. `on_frame` is called after each frame.
    pub fn encode(clip: &Clip, on_frame: impl Fn()) -> Result<Self> {
        // This is the number of levels. Each spans 4 slots a side, so it takes two bits of a coordinate.
        let height = index_bits(clip.extent.max_element() as usize).div_ceil(2).max(1);
        let mut levels: Vec<Interner> = (0..height).map(|_| Interner::default()).collect();
        let mut roots = Vec::with_capacity(clip.frame_count);
        let mut frame_nodes = Vec::new();
        // A job is one part of one frame. A `Clip` splits a large frame into parts that share no brick.
        let jobs = clip.frame_count * clip.part_count;
        // Parts are cut into bricks in parallel but interned in order, so that ids do not depend on timing.
        let batch = rayon::current_num_threads() * clip.part_count.min(8);
        for first in (0..jobs).step_by(batch) {
            let build_part = |job| build_bricks(&(clip.voxels)(job / clip.part_count, job % clip.part_count));
            let parts: Vec<FrameLevel> =
                (first..jobs.min(first + batch)).into_par_iter().map(build_part).collect();
            for (job, part) in (first..).zip(parts) {
                frame_nodes.extend(part.intern(&mut levels[0]));
                if (job + 1) % clip.part_count == 0 {
                    roots.push(build_upper_levels(std::mem::take(&mut frame_nodes), &mut levels));
                    on_frame();
                }
            }
        }
        // The bricks' items are whole paints so far. Each is replaced with its index in the colour table.
        let mut levels: Vec<Level> = levels.into_iter().map(|interner| interner.level).collect();
        let mut paints = IndexSet::with_hasher(FxBuildHasher);
        for item in levels[0].items_mut() {
            *item = paints.insert_full(Paint::from_word(*item)).0 as u32;
        }
        Self::new(levels, &roots, Colors::Exact(paints.into_iter().collect()), clip.materials.clone())
    }
}

/// One frame's nodes at one height, in Morton order, before duplicates are merged.
#[derive(Default)]
struct FrameLevel {
    codes: Vec<MortonCode>,
    nodes: Level,
}

impl FrameLevel {
    /// Groups sorted children into their parent nodes. If two children have the same position, the last wins.
    fn parents_of(children: &[(MortonCode, u32)]) -> Self {
        let (mut level, mut items) = (Self::default(), Vec::with_capacity(SLOTS));
        for siblings in children.chunk_by(|a, b| a.0 >> SLOT_BITS == b.0 >> SLOT_BITS) {
            let mut mask = 0;
            items.clear();
            for &(code, item) in siblings {
                mask |= 1 << (code % SLOTS as u64);
                // If the slot was occupied already, this drops its earlier item. Otherwise it does nothing.
                items.truncate(u64::count_ones(mask) as usize - 1);
                items.push(item);
            }
            level.codes.push(siblings[0].0 >> SLOT_BITS);
            level.nodes.push(Node { mask, items: &items });
        }
        level
    }

    /// Adds the nodes to the DAG's level, and returns the position and the id of each.
    fn intern(&self, level: &mut Interner) -> Vec<(MortonCode, u32)> {
        self.codes.iter().copied().zip(self.nodes.nodes().map(|node| level.intern(node))).collect()
    }
}

fn build_bricks(voxels: &[Voxel]) -> FrameLevel {
    let mut cells: Vec<_> =
        voxels.iter().map(|voxel| (morton_code(voxel.cell), voxel.paint.to_word())).collect();
    radsort::sort_by_key(&mut cells, |cell| cell.0);
    FrameLevel::parents_of(&cells)
}

/// Adds the nodes above a frame's bricks to the DAG, and returns the id of the frame's root.
fn build_upper_levels(mut frame_nodes: Vec<(MortonCode, u32)>, levels: &mut [Interner]) -> u32 {
    radsort::sort_by_key(&mut frame_nodes, |brick| brick.0);
    for level in &mut levels[1..] {
        frame_nodes = FrameLevel::parents_of(&frame_nodes).intern(level);
    }
    match frame_nodes[..] {
        [(_, root), ..] => root,
        [] => levels[levels.len() - 1].intern(Node { mask: 0, items: &[] }),
    }
}

fn morton_code(cell: U16Vec3) -> MortonCode {
    // Spreads a coordinate's pairs of bits six bits apart, which leaves room for the other two axes.
    let spread = |bits: u16| {
        let bits = u64::from(bits);
        let bits = (bits | bits << 16) & 0x0000_ff00_00ff;
        let bits = (bits | bits << 8) & 0x00f0_0f00_f00f;
        (bits | bits << 4) & 0x0c30_c30c_30c3
    };
    spread(cell.x) | spread(cell.y) << 2 | spread(cell.z) << 4
}
