//! What the items of bricks mean.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::HyperOctree;
use crate::{
    codec::dxt1::{Endpoints, SELECTOR_BITS, SELECTOR_MASK},
    geometry::Paint,
};

/// The colours of a tree, either exact or DXT1-compressed.
#[derive(Clone)]
pub enum Colors {
    /// An item is a whole paint, as a word.
    Exact,
    /// An item is `block << 2 | selector`, where `block` is an index into this list.
    Dxt1(Vec<Endpoints>),
}

impl Colors {
    /// Decodes an item of a brick.
    #[inline]
    pub fn paint(&self, item: u32) -> Paint {
        match self {
            Self::Exact => Paint::from_word(item),
            Self::Dxt1(blocks) => {
                blocks[(item >> SELECTOR_BITS) as usize].paints()[(item & SELECTOR_MASK) as usize]
            }
        }
    }

    pub fn is_dxt1(&self) -> bool {
        matches!(self, Self::Dxt1(_))
    }

    /// How many low bits of an item are a DXT1 selector.
    pub(super) fn selector_bits(&self) -> u32 {
        if self.is_dxt1() { SELECTOR_BITS } else { 0 }
    }
}

/// Builds a list of distinct DXT1 blocks. An `IndexSet` would miss the cache twice for each look-up.
#[derive(Default)]
pub(super) struct BlockTable {
    pub list: Vec<Endpoints>,
    indices: FxHashMap<Endpoints, u32>,
}

impl BlockTable {
    /// Returns the index of a block, and adds the block first if it is new.
    pub fn insert(&mut self, block: Endpoints) -> u32 {
        *self.indices.entry(block).or_insert_with(|| {
            self.list.push(block);
            self.list.len() as u32 - 1
        })
    }
}

impl HyperOctree {
    /// The number of distinct exact colours, whatever their materials, or of DXT1 blocks. Counting stops at `limit`.
    pub fn count_colors(&self, limit: usize) -> usize {
        if let Colors::Dxt1(blocks) = &self.colors {
            return blocks.len().min(limit);
        }
        let mut seen = FxHashSet::default();
        for &item in self.levels[0].items() {
            if seen.insert(Paint::from_word(item).rgb) && seen.len() == limit {
                break;
            }
        }
        seen.len()
    }
}
