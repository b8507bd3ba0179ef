//! Merges subtrees that are mirror images of each other, after Villanueva, Marton and Gobbetti,
//! "SSVDAGs: Symmetry-aware Sparse Voxel DAGs" (2016).

use rayon::prelude::*;

use super::{HyperOctree, Level, Node, level::Interner};
use crate::{codec::bits::flip_slot, constants::HYPER_FLIP_SHIFT};

/// Nodes are turned to their canonical form this many at a time, side by side.
const BATCH: usize = 1 << 14;

/// An id or an address, under three bits that flip x, y and z.
#[derive(Clone, Copy)]
pub struct Mirrored(pub u32);

impl Mirrored {
    pub fn new(target: u32, flips: u32) -> Self {
        Self(flips << HYPER_FLIP_SHIFT | target)
    }

    pub fn target(self) -> u32 {
        self.0 & ((1 << HYPER_FLIP_SHIFT) - 1)
    }

    pub fn flips(self) -> u32 {
        self.0 >> HYPER_FLIP_SHIFT
    }
}

/// What a node of the tree has become.
#[derive(Clone, Copy)]
struct Twin {
    id: u32,
    /// A bit for each set of flips that turns node `id` into it. A symmetric node has several.
    ways: u8,
}

impl Twin {
    /// Always picks the same of equal ways, so that equal parents have equal items.
    fn flipped(self, flips: u32) -> Mirrored {
        Mirrored::new(
            self.id,
            (0..8).find(|way| self.ways >> (way ^ flips) & 1 == 1).expect("there is a way"),
        )
    }
}

impl HyperOctree {
    /// Levels whose items, above the bricks, are [`Mirrored`] ids; and each frame's root.
    pub(super) fn merge_mirrors(&self) -> (Vec<Level>, Vec<Mirrored>) {
        let (mut levels, mut below) = (Vec::new(), Vec::<Twin>::new());
        for (height, level) in self.levels.iter().enumerate() {
            let item =
                |item: u32, flips| if height == 0 { item } else { below[item as usize].flipped(flips).0 };
            let mut interner = Interner::default();
            let mut twins = Vec::with_capacity(level.len());
            for first in (0..level.len()).step_by(BATCH) {
                let ids = (first..level.len().min(first + BATCH)).into_par_iter();
                for (mask, items, ways) in
                    ids.map(|id| canonical(level.node(id as u32), item)).collect::<Vec<_>>()
                {
                    twins.push(Twin { id: interner.intern(Node { mask, items: &items }), ways });
                }
            }
            levels.push(interner.level);
            below = twins;
        }
        (levels, self.frames.iter().map(|frame| below[frame.root as usize].flipped(0)).collect())
    }
}

/// The least of a node's eight mirror images, and the ways to it.
fn canonical(node: Node, item: impl Fn(u32, u32) -> u32) -> (u64, Vec<u32>, u8) {
    let masks: [u64; 8] = std::array::from_fn(|flips| flip_mask(node.mask, flips as u32));
    let mask = masks.into_iter().fold(u64::MAX, u64::min);
    let (mut least, mut items, mut ways) = (Vec::new(), Vec::new(), 0);
    for flips in (0..8).filter(|&flips| masks[flips as usize] == mask) {
        items.resize(node.items.len(), 0);
        for (slot, child) in node.children() {
            items[(mask & ((1 << flip_slot(slot, flips)) - 1)).count_ones() as usize] = item(child, flips);
        }
        if ways == 0 || items < least {
            std::mem::swap(&mut least, &mut items);
            ways = 1 << flips;
        } else if items == least {
            ways |= 1 << flips;
        }
    }
    (mask, least, ways)
}

/// Inverting a bit of every slot's number swaps the halves that the bit tells apart.
fn flip_mask(mask: u64, flips: u32) -> u64 {
    (0..6).filter(|bit| flips >> (bit / 2) & 1 == 1).fold(mask, |mask, bit| {
        let (distance, lower) = (1 << bit, u64::MAX / ((1 << (1 << bit)) + 1));
        (mask & lower) << distance | mask >> distance & lower
    })
}
