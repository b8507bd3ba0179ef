//! Deduplicates blocks. A block that equals a stored block or one of its mirror images is not stored again.
//! With a tolerance, neither is a block that nearly does.

use rustc_hash::FxHashMap;

use super::{
    block::{Block, CONSTANTS, FLIP_BITS},
    quantizer::Quantizer,
};
use crate::codec::bits::flip_slot;

/// The search for a similar block tries only this many of the latest blocks that have the same signs.
const CANDIDATES: usize = 96;

/// Collects the distinct blocks, and gives out palette entries for them.
pub struct PaletteBuilder {
    pub blocks: Vec<Block>,
    /// The id of each stored block.
    exact: FxHashMap<Block, u32>,
    /// Block ids by the signs of their samples. Only blocks with equal signs merge, so merging never changes
    /// the topology.
    by_signs: FxHashMap<u64, Vec<u32>>,
    /// The decoded distance of each code.
    distances: [f32; 256],
    /// The most that a sample may change by merging, in cells. At 0, merging is lossless.
    tolerance: f32,
}

impl PaletteBuilder {
    pub fn new(quantizer: Quantizer, tolerance: f32) -> Self {
        let blocks = quantizer.constant_blocks();
        let distances = std::array::from_fn(|code| quantizer.decode(code as u8));
        Self {
            exact: blocks.iter().copied().zip(0..).collect(),
            blocks,
            by_signs: FxHashMap::default(),
            distances,
            tolerance,
        }
    }

    /// Returns the palette entry for a block, and stores the block first if nothing matches it.
    pub fn entry(&mut self, block: &Block) -> u32 {
        let image = |flips| std::array::from_fn(|slot| block[flip_slot(slot as u32, flips) as usize]);
        let images = || (0..8).map(|flips| (image(flips), flips));
        let exact = images().find_map(|(image, flips)| Some(self.exact.get(&image)? << FLIP_BITS | flips));
        let similar = || {
            images()
                .take_while(|_| self.tolerance > 0.0)
                .find_map(|(image, flips)| Some(self.find_similar(&image)? << FLIP_BITS | flips))
        };
        exact.or_else(similar).unwrap_or_else(|| self.add(block) << FLIP_BITS)
    }

    fn add(&mut self, block: &Block) -> u32 {
        let id = self.blocks.len() as u32;
        debug_assert!(id as usize >= CONSTANTS);
        self.blocks.push(*block);
        self.exact.insert(*block, id);
        if self.tolerance > 0.0 {
            self.by_signs.entry(self.signs(block)).or_default().push(id);
        }
        id
    }

    /// A bit for each sample that is inside the solid.
    fn signs(&self, block: &Block) -> u64 {
        block.iter().fold(0, |signs, &code| signs << 1 | u64::from(self.distances[usize::from(code)] < 0.0))
    }

    fn find_similar(&self, block: &Block) -> Option<u32> {
        let is_close = |(&a, &b): (&u8, &u8)| {
            (self.distances[usize::from(a)] - self.distances[usize::from(b)]).abs() <= self.tolerance
        };
        let mut candidates = self.by_signs.get(&self.signs(block))?.iter().rev().take(CANDIDATES).copied();
        candidates.find(|&id| self.blocks[id as usize].iter().zip(block).all(is_close))
    }
}
