//! Collects frames into a tree, from voxels or from other trees, and decides when that tree is a full chunk.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{
    colors::{BlockTable, Colors},
    level::{Interner, Node},
    tree::HyperOctree,
};
use crate::{
    codec::dxt1::{SELECTOR_BITS, SELECTOR_MASK},
    geometry::Material,
};

/// A chunk is full at this many items, which take a fraction of a second to decode.
const CHUNK_ITEMS: usize = 2 << 20;
/// A chunk is also full at this many frames, unless it has fewer than `MIN_CHUNK_ITEMS`.
const CHUNK_FRAMES: usize = 32;
const MIN_CHUNK_ITEMS: usize = 64 << 10;
/// Each chunk stores what stands still again. So it stays open until its later frames have added this many times the
/// items of its first, or `MAX_ADDED_ITEMS`.
const GROWTH: usize = 2;
const MAX_ADDED_ITEMS: usize = 8 << 20;

/// The new id of each node that has been copied from one tree, by height and old id.
type Copies = FxHashMap<(usize, u32), u32>;

pub(super) struct TreeBuilder {
    pub levels: Vec<Interner>,
    roots: Vec<u32>,
    /// The DXT1 blocks, or `None` if colours are exact.
    blocks: Option<BlockTable>,
    /// The items that the first frame with any voxels took.
    first_items: usize,
}

impl TreeBuilder {
    pub fn new(height: usize, is_dxt1: bool) -> Self {
        Self {
            levels: (0..height).map(|_| Interner::default()).collect(),
            roots: Vec::new(),
            blocks: is_dxt1.then(BlockTable::default),
            first_items: 0,
        }
    }

    /// Adds a frame whose nodes are in `levels` already.
    pub fn push_root(&mut self, root: u32) {
        self.roots.push(root);
        if self.first_items == 0 {
            self.first_items = self.item_count();
        }
    }

    /// Whether the next of `frames_left` frames should begin a new chunk.
    pub fn is_full(&self, frames_left: usize) -> bool {
        let items = self.item_count();
        let is_long = self.roots.len() >= CHUNK_FRAMES && 2 * frames_left >= CHUNK_FRAMES;
        items - self.first_items >= (GROWTH * self.first_items).min(MAX_ADDED_ITEMS)
            && items >= if is_long { MIN_CHUNK_ITEMS } else { CHUNK_ITEMS }
    }

    /// Adds frames of a tree of the same height. If this builder's colours are DXT1, the tree's must be too.
    pub fn copy_frames(&mut self, tree: &HyperOctree, frames: Range<usize>) {
        let mut copies = Copies::default();
        frames.for_each(|frame| self.copy_frame(tree, frame, &mut copies));
    }

    pub fn finish(self, materials: &[Material]) -> HyperOctree {
        HyperOctree::new(
            self.levels.into_iter().map(|interner| interner.level).collect(),
            self.roots,
            self.blocks.map_or(Colors::Exact, |blocks| Colors::Dxt1(blocks.list)),
            materials.into(),
        )
    }

    fn item_count(&self) -> usize {
        self.levels.iter().map(|interner| interner.level.items().len()).sum()
    }

    fn copy_frame(&mut self, tree: &HyperOctree, frame: usize, copies: &mut Copies) {
        let root = self.copy_node(tree, tree.levels.len() - 1, tree.roots[frame], copies);
        self.push_root(root);
    }

    fn copy_node(&mut self, tree: &HyperOctree, height: usize, id: u32, copies: &mut Copies) -> u32 {
        if let Some(&copy) = copies.get(&(height, id)) {
            return copy;
        }
        let node = tree.levels[height].node(id);
        let mut items = [0; Node::SLOTS];
        for (copy, &item) in items.iter_mut().zip(node.items) {
            *copy = match (height, &tree.colors, &mut self.blocks) {
                (1.., ..) => self.copy_node(tree, height - 1, item, copies),
                (0, Colors::Dxt1(from), Some(to)) => {
                    to.insert(from[(item >> SELECTOR_BITS) as usize]) << SELECTOR_BITS | item & SELECTOR_MASK
                }
                (0, colors, _) => colors.paint(item).to_word(),
            };
        }
        let copy = self.levels[height].intern(Node { items: &items[..node.items.len()], ..node });
        copies.insert((height, id), copy);
        copy
    }
}

impl HyperOctree {
    /// Returns a tree of only these frames.
    pub fn extract(&self, frames: Range<usize>) -> Self {
        let mut builder = self.builder();
        builder.copy_frames(self, frames);
        Self { sort: self.sort, gpu_shift: self.gpu_shift().into(), ..builder.finish(&self.materials) }
    }

    /// Returns as many frames from `first` on as make one chunk.
    pub(super) fn extract_chunk(&self, first: usize) -> Self {
        let (mut builder, mut copies) = (self.builder(), Copies::default());
        for frame in first..self.frames.len() {
            if builder.is_full(self.frames.len() - frame) {
                break;
            }
            builder.copy_frame(self, frame, &mut copies);
        }
        builder.finish(&self.materials)
    }

    fn builder(&self) -> TreeBuilder {
        TreeBuilder::new(self.levels.len(), self.colors.is_dxt1())
    }
}
