//! Builds the tree in time linear in the voxels: a radix sort, then one hash look-up for each node.

use anyhow::Result;
use glam::U16Vec3;
use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::{
    Colors, HyperOctree,
    level::{Interner, Level, Node},
};
use crate::{
    codec::bits::index_bits,
    geometry::{Clip, Paint, Voxel},
};

/// The slots that lead from the root to a node or a cell, six bits each, with the root's on top.
type Path = u64;

impl HyperOctree {
    /// `on_frame` is told of each finished frame.
    pub fn encode(clip: &Clip, on_frame: impl Fn()) -> Result<Self> {
        let height = index_bits(clip.extent.max_element() as usize).div_ceil(2).max(1);
        let mut levels: Vec<Interner> = (0..height).map(|_| Interner::default()).collect();
        let mut roots = Vec::with_capacity(clip.frame_count);
        let mut placed = Vec::new();
        let jobs = clip.frame_count * clip.part_count;
        // Parts are cut into bricks side by side but merged in order, so ids do not depend on timing.
        let batch = rayon::current_num_threads() * clip.part_count.min(8);
        for first in (0..jobs).step_by(batch) {
            let cut = |job| bricks(&(clip.voxels)(job / clip.part_count, job % clip.part_count));
            let parts: Vec<Row> = (first..jobs.min(first + batch)).into_par_iter().map(cut).collect();
            for (job, part) in (first..).zip(parts) {
                placed.extend(part.intern(&mut levels[0]));
                if (job + 1) % clip.part_count == 0 {
                    roots.push(root_above(std::mem::take(&mut placed), &mut levels));
                    on_frame();
                }
            }
        }
        let mut levels: Vec<Level> = levels.into_iter().map(|interner| interner.level).collect();
        let mut paints = IndexSet::with_hasher(FxBuildHasher);
        for item in levels[0].items_mut() {
            *item = paints.insert_full(Paint::from_word(*item)).0 as u32;
        }
        Self::new(levels, &roots, Colors::Exact(paints.into_iter().collect()), clip.materials.clone())
    }
}

/// One frame's nodes at one height, sorted by path, with duplicates.
#[derive(Default)]
struct Row {
    paths: Vec<Path>,
    nodes: Level,
}

impl Row {
    /// Gathers sorted children under their parents. Of children with the same path, the last wins.
    fn above(children: &[(Path, u32)]) -> Self {
        let (mut row, mut items) = (Self::default(), Vec::with_capacity(64));
        for siblings in children.chunk_by(|a, b| a.0 >> 6 == b.0 >> 6) {
            let mut mask = 0;
            items.clear();
            for &(path, item) in siblings {
                mask |= 1 << (path & 63);
                items.truncate(u64::count_ones(mask) as usize - 1);
                items.push(item);
            }
            row.paths.push(siblings[0].0 >> 6);
            row.nodes.push(Node { mask, items: &items });
        }
        row
    }

    fn intern(&self, level: &mut Interner) -> Vec<(Path, u32)> {
        self.paths.iter().copied().zip(self.nodes.nodes().map(|node| level.intern(node))).collect()
    }
}

fn bricks(voxels: &[Voxel]) -> Row {
    let mut cells: Vec<_> = voxels.iter().map(|voxel| (path(voxel.cell), voxel.paint.to_word())).collect();
    radsort::sort_by_key(&mut cells, |cell| cell.0);
    Row::above(&cells)
}

/// Adds the nodes above a frame's bricks to the shared levels, and returns the top one.
fn root_above(mut placed: Vec<(Path, u32)>, levels: &mut [Interner]) -> u32 {
    radsort::sort_by_key(&mut placed, |brick| brick.0);
    for level in &mut levels[1..] {
        placed = Row::above(&placed).intern(level);
    }
    match placed[..] {
        [(_, root), ..] => root,
        [] => levels[levels.len() - 1].intern(Node { mask: 0, items: &[] }),
    }
}

fn path(cell: U16Vec3) -> Path {
    // Moves each pair of bits to every sixth place.
    let spread = |bits: u16| {
        let bits = u64::from(bits);
        let bits = (bits | bits << 16) & 0x0000_ff00_00ff;
        let bits = (bits | bits << 8) & 0x00f0_0f00_f00f;
        (bits | bits << 4) & 0x0c30_c30c_30c3
    };
    spread(cell.x) | spread(cell.y) << 2 | spread(cell.z) << 4
}
