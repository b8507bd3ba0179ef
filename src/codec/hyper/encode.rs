//! Builds the DAG bottom-up, in time linear in the voxels: a radix sort into Morton order, and then one hash
//! look-up for each node.

use std::{collections::VecDeque, ops::Range};

use anyhow::Result;
use glam::{DVec3, IVec3, U16Vec3, UVec3};
use rayon::prelude::*;

use super::{
    builder::TreeBuilder,
    level::{Interner, Level, Node},
    tree::HyperOctree,
};
use crate::{
    codec::bits::index_bits,
    geometry::{Clip, Paint, Voxel},
};

/// The bits of a slot number, `x + 4 y + 16 z`.
const SLOT_BITS: u32 = 6;
/// At most this many frames are read at once, which bounds the memory on a machine with many cores.
const MAX_FRAMES_AT_ONCE: usize = 16;

/// The position of a node or a cell, as the slots that lead to it from the root. The root's slot is in the
/// highest bits, so siblings sort next to each other.
type MortonCode = u64;

/// An iterator over the chunks of an animation, with exact colours. It reads only a few frames ahead.
pub struct ChunkEncoder<'a> {
    clip: &'a Clip,
    on_frame: &'a (dyn Fn() + Sync),
    /// The number of levels.
    pub height: usize,
    next_frame: usize,
    /// Parts of frames that are cut into bricks already, in order. No two parts of a frame share a brick.
    ready: VecDeque<FrameLevel>,
    /// How many parts have been cut, in all frames.
    parts_cut: usize,
}

impl<'a> ChunkEncoder<'a> {
    pub fn new(clip: &'a Clip, on_frame: &'a (dyn Fn() + Sync)) -> Self {
        // A level spans 4 slots a side, so it takes two bits of a coordinate.
        let height = index_bits(clip.extent.max_element() as usize).div_ceil(2).max(1) as usize;
        Self { clip, on_frame, height, next_frame: 0, ready: VecDeque::new(), parts_cut: 0 }
    }

    fn chunk(&mut self) -> Result<HyperOctree> {
        let mut builder = TreeBuilder::new(self.height, false);
        while self.next_frame < self.clip.frame_count
            && !builder.is_full(self.clip.frame_count - self.next_frame)
        {
            let mut bricks = Vec::new();
            for _ in 0..self.clip.part_count {
                bricks.extend(self.next_part()?.intern(&mut builder.levels[0]));
            }
            let root = build_upper_levels(bricks, &mut builder.levels);
            builder.push_root(root);
            self.next_frame += 1;
            (self.on_frame)();
        }
        Ok(builder.finish(&self.clip.materials))
    }

    /// Parts are cut into bricks in parallel but interned in order, so that ids do not depend on timing.
    fn next_part(&mut self) -> Result<FrameLevel> {
        if self.ready.is_empty() {
            let Clip { frame_count, part_count, averages_colors, ref voxels, .. } = *self.clip;
            let batch = rayon::current_num_threads().min(MAX_FRAMES_AT_ONCE) * part_count.min(8);
            let parts = self.parts_cut..(self.parts_cut + batch).min(frame_count * part_count);
            self.parts_cut = parts.end;
            // Codes that fit 32 bits are sorted twice as fast.
            let is_small = self.height as u32 * SLOT_BITS <= u32::BITS;
            let cut = |part| {
                let voxels = voxels(part / part_count, part % part_count)?;
                Ok(if is_small {
                    build_bricks(&voxels, averages_colors, |code| code as u32)
                } else {
                    build_bricks(&voxels, averages_colors, |code| code)
                })
            };
            // All results are gathered first, so that the error is that of the earliest frame.
            let results: Vec<Result<FrameLevel>> = parts.into_par_iter().map(cut).collect();
            self.ready = results.into_iter().collect::<Result<_>>()?;
        }
        Ok(self.ready.pop_front().expect("a frame is left"))
    }
}

impl Iterator for ChunkEncoder<'_> {
    type Item = Result<HyperOctree>;

    fn next(&mut self) -> Option<Self::Item> {
        (self.next_frame < self.clip.frame_count).then(|| self.chunk())
    }
}

impl HyperOctree {
    /// Returns a tree of these frames, with `shift` added to each cell. They must stay within the tree's cube.
    pub fn shifted(&self, frames: Range<usize>, shift: IVec3) -> Self {
        let mut levels: Vec<Interner> = self.levels.iter().map(|_| Interner::default()).collect();
        let items = self.levels[0].items();
        let moved = |(cell, stored): (UVec3, usize)| {
            (morton_code(cell.wrapping_add_signed(shift).as_u16vec3()), items[stored])
        };
        let root = |frame| {
            let mut cells: Vec<_> = self.cells(frame).map(moved).collect();
            radsort::sort_by_key(&mut cells, |cell| cell.0);
            build_upper_levels(FrameLevel::parents_of(&cells).intern(&mut levels[0]), &mut levels)
        };
        let roots = frames.map(root).collect();
        let levels = levels.into_iter().map(|interner| interner.level).collect();
        Self::new(levels, roots, self.colors.clone(), self.materials.clone())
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
    fn parents_of<C: Copy + Into<MortonCode>>(children: &[(C, u32)]) -> Self {
        let (mut level, mut items) = (Self::default(), Vec::with_capacity(Node::SLOTS));
        for siblings in children.chunk_by(|a, b| a.0.into() >> SLOT_BITS == b.0.into() >> SLOT_BITS) {
            let mut mask = 0;
            items.clear();
            for &(code, item) in siblings {
                let slot = 1 << (code.into() % Node::SLOTS as u64);
                if mask & slot != 0 {
                    items.pop();
                }
                mask |= slot;
                items.push(item);
            }
            level.codes.push(siblings[0].0.into() >> SLOT_BITS);
            level.nodes.push(Node { mask, items: &items });
        }
        level
    }

    /// Adds the nodes to the DAG's level, and returns the position and the id of each.
    fn intern(&self, level: &mut Interner) -> Vec<(MortonCode, u32)> {
        self.codes.iter().copied().zip(self.nodes.nodes().map(|node| level.intern(node))).collect()
    }
}

/// `narrow` gives a code the type that it is sorted in.
fn build_bricks<C>(voxels: &[Voxel], averages_colors: bool, narrow: impl Fn(MortonCode) -> C) -> FrameLevel
where
    C: radsort::Key + Into<MortonCode> + PartialEq,
{
    let mut cells: Vec<_> =
        voxels.iter().map(|voxel| (narrow(morton_code(voxel.cell)), voxel.paint.to_word())).collect();
    radsort::sort_by_key(&mut cells, |cell| cell.0);
    if averages_colors {
        // The sort has brought the voxels of each cell together, which is most of the work.
        cells.chunk_by_mut(|a, b| a.0 == b.0).filter(|shared| shared.len() > 1).for_each(average_into_last);
    }
    FrameLevel::parents_of(&cells)
}

fn average_into_last<C>(shared: &mut [(C, u32)]) {
    let color = |&(_, word): &(C, u32)| DVec3::from(Paint::from_word(word).rgb.map(f64::from));
    let mean = shared.iter().map(color).sum::<DVec3>() / shared.len() as f64;
    let (_, last) = &mut shared[shared.len() - 1];
    *last =
        Paint { rgb: (mean + 0.5).to_array().map(|level| level as u8), ..Paint::from_word(*last) }.to_word();
}

/// Adds the nodes above a frame's bricks to the DAG, and returns the id of the frame's root.
fn build_upper_levels(mut frame_nodes: Vec<(MortonCode, u32)>, levels: &mut [Interner]) -> u32 {
    radsort::sort_by_key(&mut frame_nodes, |brick| brick.0);
    for level in &mut levels[1..] {
        frame_nodes = FrameLevel::parents_of(&frame_nodes).intern(level);
    }
    match frame_nodes[..] {
        [(_, root), ..] => root,
        [] => levels[levels.len() - 1].intern(Node::EMPTY),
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
