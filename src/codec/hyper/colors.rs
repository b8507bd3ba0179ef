//! What the items of bricks mean.

use rustc_hash::FxHashSet;

use super::tree::HyperOctree;
use crate::{
    codec::dxt1::{Endpoints, SELECTOR_BITS, SELECTOR_MASK},
    geometry::Paint,
};

/// The colours of a tree, either exact or DXT1-compressed.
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
