//! The distinct blocks. One that is a mirror image of another, or on request nearly one, is not stored again.

use rustc_hash::FxHashMap;

use super::{Block, CONSTANTS, Curve};
use crate::codec::bits::flip_slot;

/// Of the blocks with the same signs, this many of the latest are tried.
const CANDIDATES: usize = 96;

pub struct Palette {
    pub blocks: Vec<Block>,
    exact: FxHashMap<Block, u32>,
    /// Similar blocks have to agree on which samples are inside, so merging never changes the topology.
    by_signs: FxHashMap<u64, Vec<u32>>,
    distances: [f32; 256],
    similar: f32,
}

impl Palette {
    pub fn new(curve: Curve, similar: f32) -> Self {
        let blocks = curve.constant_blocks();
        let distances = std::array::from_fn(|code| curve.decode(code as u8));
        Self {
            exact: blocks.iter().copied().zip(0..).collect(),
            blocks,
            by_signs: FxHashMap::default(),
            distances,
            similar,
        }
    }

    pub fn entry(&mut self, block: &Block) -> u32 {
        let image = |flips| std::array::from_fn(|slot| block[flip_slot(slot as u32, flips) as usize]);
        let images = || (0..8).map(|flips| (image(flips), flips));
        let known = images().find_map(|(image, flips)| Some(self.exact.get(&image)? << 3 | flips));
        let like = || {
            images()
                .take_while(|_| self.similar > 0.0)
                .find_map(|(image, flips)| Some(self.like(&image)? << 3 | flips))
        };
        known.or_else(like).unwrap_or_else(|| self.add(block) << 3)
    }

    fn add(&mut self, block: &Block) -> u32 {
        let id = self.blocks.len() as u32;
        debug_assert!(id as usize >= CONSTANTS);
        self.blocks.push(*block);
        self.exact.insert(*block, id);
        if self.similar > 0.0 {
            self.by_signs.entry(self.signs(block)).or_default().push(id);
        }
        id
    }

    fn signs(&self, block: &Block) -> u64 {
        block.iter().fold(0, |signs, &code| signs << 1 | u64::from(self.distances[usize::from(code)] < 0.0))
    }

    fn like(&self, block: &Block) -> Option<u32> {
        let is_close = |(&a, &b): (&u8, &u8)| {
            (self.distances[usize::from(a)] - self.distances[usize::from(b)]).abs() <= self.similar
        };
        let mut candidates = self.by_signs.get(&self.signs(block))?.iter().rev().take(CANDIDATES).copied();
        candidates.find(|&id| self.blocks[id as usize].iter().zip(block).all(is_close))
    }
}
