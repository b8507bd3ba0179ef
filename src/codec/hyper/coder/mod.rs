//! The entropy coder for a chunk on disk.
//!
//! Frames are coded in order, each depth first. A node that the decoder has already is a reference (`references.rs`). Any
//! other is its mask (`masks.rs`), and then its children or its colours (`paints.rs`, `entries.rs`, `residuals.rs`). The
//! nodes beside it and in the previous frame are the contexts (`around.rs`, `neighbours.rs`), from which adaptive models
//! (`model.rs`, `symbols.rs`) give the range coder (`range.rs`) its probabilities.
//!
//! The encoder and the decoder are the same code. Both build the decoded tree as they go, and take their contexts only
//! from that, so they cannot disagree. **Every constant and context in this folder is part of the file format.**

mod around;
mod entries;
mod masks;
mod model;
mod neighbours;
mod paints;
mod range;
mod references;
mod residuals;
mod symbols;
#[cfg(test)]
mod tests;

use anyhow::{Result, ensure};

use self::{
    around::Around,
    entries::{EntryModel, MAX_INDEXED},
    masks::MaskModel,
    paints::PaintModel,
    range::{Decoder, Encoder, RangeCoder},
    references::ReferenceModel,
};
use super::{
    effort::Effort,
    level::{Interner, Level, Node},
    tree::HyperOctree,
};
use crate::geometry::Material;

/// A chunk can code at most `FREE_ITEMS`, plus `ITEMS_PER_BYTE` for each of its bytes. That bounds the time and the memory
/// that a small, hostile file can claim. The encoder pads a chunk that compresses better.
const FREE_ITEMS: u64 = 4 << 20;
const ITEMS_PER_BYTE: u64 = 256;
/// Ids and DXT1 blocks have to fit their fields.
const MAX_ITEMS: u64 = 1 << 30;

/// What a file's index says about a chunk.
#[derive(Clone, Copy)]
pub struct Shape {
    pub frame_count: usize,
    pub height: usize,
    pub is_dxt1: bool,
}

impl Shape {
    fn of(tree: &HyperOctree) -> Self {
        Self { frame_count: tree.frames.len(), height: tree.levels.len(), is_dxt1: tree.colors.is_dxt1() }
    }
}

pub fn encode(tree: &HyperOctree, effort: Effort) -> Result<Vec<u8>> {
    let is_indexed = tree.count_colors(MAX_INDEXED) < MAX_INDEXED;
    let ids = tree.levels.iter().map(|level| vec![None; level.len()]).collect();
    let source = Source { tree, effort, is_indexed, ids };
    let mut walk = Walk::new(Encoder::new(), Shape::of(tree), tree.materials.len(), Some(source), MAX_ITEMS);
    walk.frames(tree.frames.len())?;
    Ok(padded(walk.coder.finish(), walk.items))
}

/// Adds zeros until the bytes are enough for so many items.
fn padded(mut bytes: Vec<u8>, items: u64) -> Vec<u8> {
    let least = items.saturating_sub(FREE_ITEMS).div_ceil(ITEMS_PER_BYTE);
    bytes.resize(bytes.len().max(least as usize), 0);
    bytes
}

/// Decodes a chunk. Whatever the bytes are, the result is safe to trace.
pub fn decode(bytes: &[u8], shape: Shape, materials: &[Material]) -> Result<HyperOctree> {
    let max_items = (FREE_ITEMS + ITEMS_PER_BYTE * bytes.len() as u64).min(MAX_ITEMS);
    let mut walk = Walk::new(Decoder::new(bytes), shape, materials.len(), None, max_items);
    let (levels, roots) = walk.frames(shape.frame_count)?;
    Ok(HyperOctree::new(levels, roots, walk.paints.into_colors(), materials.into()))
}

/// What only the encoder knows.
struct Source<'a> {
    tree: &'a HyperOctree,
    effort: Effort,
    is_indexed: bool,
    /// The id in the decoded tree of each node that has been coded, by its height and its id in `tree`.
    ids: Vec<Vec<Option<u32>>>,
}

struct Walk<'a, C> {
    coder: C,
    effort: Effort,
    source: Option<Source<'a>>,
    /// The models for bricks, and for all higher nodes.
    masks: [MaskModel; 2],
    /// One for each level.
    references: Vec<ReferenceModel>,
    paints: PaintModel<'a>,
    items: u64,
    max_items: u64,
}

impl<'a, C: RangeCoder> Walk<'a, C> {
    /// Codes the chunk's two options, and sets the models up for them.
    fn new(
        mut coder: C,
        shape: Shape,
        material_count: usize,
        source: Option<Source<'a>>,
        max_items: u64,
    ) -> Self {
        let mut flag =
            |of: fn(&Source) -> bool| coder.uniform(1, source.as_ref().is_some_and(of).into()) == 1;
        let effort =
            if flag(|source| source.effort == Effort::Quick) { Effort::Quick } else { Effort::Thorough };
        let is_indexed = flag(|source| source.is_indexed);
        let entries = EntryModel::new(effort, shape.is_dxt1, is_indexed, material_count);
        Self {
            coder,
            effort,
            masks: [(); 2].map(|()| MaskModel::new(effort)),
            references: (0..shape.height).map(|_| ReferenceModel::new(effort)).collect(),
            paints: PaintModel::new(effort, entries, source.as_ref().map(|source| &source.tree.colors)),
            source,
            items: 0,
            max_items,
        }
    }

    /// Codes all frames, and returns the levels and the roots of the decoded tree.
    fn frames(&mut self, count: usize) -> Result<(Vec<Level>, Vec<u32>)> {
        let mut levels: Vec<Interner> = self.references.iter().map(|_| Interner::default()).collect();
        let mut roots = Vec::new();
        for frame in 0..count {
            let source_id = self.source.as_ref().map_or(0, |source| source.tree.roots[frame]);
            roots.push(self.node(&mut levels, &Around::of_root(roots.last().copied()), source_id)?);
        }
        Ok((levels.into_iter().map(|interner| interner.level).collect(), roots))
    }

    /// Codes the source's node `source_id`, and returns its id in the decoded tree. `levels` are that tree's, up to the node's own.
    fn node(&mut self, levels: &mut [Interner], around: &Around, source_id: u32) -> Result<u32> {
        let (level, below) = levels.split_last_mut().expect("a tree has a level");
        let height = below.len();
        let (wanted, known) = self.source.as_ref().map_or((Node::EMPTY, None), |source| {
            (source.tree.levels[height].node(source_id), source.ids[height][source_id as usize])
        });
        let count = level.level.len();
        // A brick of one colour is cheaper to predict from its neighbours than to name, though slower.
        let is_worth_an_id = height > 0
            || self.effort == Effort::Quick
            || wanted.items.iter().any(|&item| item != wanted.items[0]);
        if let Some(id) =
            self.references[height].code(&mut self.coder, around, count, known, is_worth_an_id)?
        {
            return Ok(id);
        }

        let neighbours = around.nodes(&level.level);
        let masks = neighbours.map(|node| node.mask);
        let mask = self.masks[height.min(1)].code(&mut self.coder, masks, around.ahead, wanted.mask);
        ensure!(mask != 0 || height == self.references.len() - 1, "a node below a root is empty");
        self.items += u64::from(mask.count_ones());
        ensure!(self.items <= self.max_items, "a chunk holds more than {} voxels and nodes", self.max_items);

        let mut items = [0; Node::SLOTS];
        items[..wanted.items.len()].copy_from_slice(wanted.items);
        let items = &mut items[..mask.count_ones() as usize];
        if height == 0 {
            self.paints.code(&mut self.coder, mask, &neighbours, items)?;
        } else {
            let mut children = [0; Node::SLOTS];
            for (slot, item) in Node::slots_of(mask).zip(&mut *items) {
                let around = around.of_child(&neighbours, mask, &children, slot, self.effort);
                *item = self.node(below, &around, *item)?;
                children[slot as usize] = *item;
            }
        }
        // Only thorough effort codes a node twice.
        let node = Node { mask, items };
        let id = if self.effort == Effort::Quick { level.level.push(node) } else { level.intern(node) };
        if let Some(source) = &mut self.source {
            source.ids[height][source_id as usize] = Some(id);
        }
        Ok(id)
    }
}
