//! Merges subtrees that are mirror images of each other, after Villanueva, Marton and Gobbetti,
//! "SSVDAGs: Symmetry-aware Sparse Voxel DAGs" (2016).

use rayon::prelude::*;

use super::{
    level::{Interner, Level, Node},
    tree::HyperOctree,
};
use crate::{codec::bits::flip_slot, constants::HYPER_FLIP_SHIFT};

/// The number of nodes whose canonical forms are found in one parallel batch.
const BATCH: usize = 1 << 14;

/// A node's id or address, with three flip bits on top that mirror it along x, y and z. `gpu_layout.rs` has
/// the bit diagram, as `pointer`.
#[derive(Clone, Copy)]
pub struct MirroredRef(pub u32);

impl MirroredRef {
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

/// An original node, expressed as a mirror image of a canonical node.
#[derive(Clone, Copy)]
struct CanonicalRef {
    /// The id of the canonical node.
    id: u32,
    /// Bit `f` is set if mirroring the canonical node by the flips `f` gives the original. A symmetric node
    /// has several bits set.
    matching_flips: u8,
}

impl CanonicalRef {
    /// A reference to the original node, mirrored by `flips`. Among equivalent flips it always picks the
    /// lowest, so that equal parents get equal items.
    fn flipped(self, flips: u32) -> MirroredRef {
        MirroredRef::new(
            self.id,
            (0..8)
                .find(|candidate| self.matching_flips >> (candidate ^ flips) & 1 == 1)
                .expect("some flips match"),
        )
    }
}

impl HyperOctree {
    /// Returns the levels with mirror images merged, and each frame's root. Above the bricks, the items of
    /// these levels are [`MirroredRef`]s to ids.
    pub(super) fn merge_mirrors(&self) -> (Vec<Level>, Vec<MirroredRef>) {
        let (mut levels, mut below) = (Vec::new(), Vec::<CanonicalRef>::new());
        for (height, level) in self.levels.iter().enumerate() {
            let item =
                |item: u32, flips| if height == 0 { item } else { below[item as usize].flipped(flips).0 };
            let mut interner = Interner::default();
            let mut canonical_refs = Vec::with_capacity(level.len());
            for first in (0..level.len()).step_by(BATCH) {
                let ids = (first..level.len().min(first + BATCH)).into_par_iter();
                for (mask, items, matching_flips) in
                    ids.map(|id| canonical(level.node(id as u32), item)).collect::<Vec<_>>()
                {
                    canonical_refs.push(CanonicalRef {
                        id: interner.intern(Node { mask, items: &items }),
                        matching_flips,
                    });
                }
            }
            levels.push(interner.level);
            below = canonical_refs;
        }
        (levels, self.roots.iter().map(|&root| below[root as usize].flipped(0)).collect())
    }
}

/// Finds a node's canonical form: the least of its eight mirror images, by mask and then by items. Returns
/// its mask, its items, and a bit for each set of flips that gives it. `item` mirrors one item by a set of
/// flips.
fn canonical(node: Node, item: impl Fn(u32, u32) -> u32) -> (u64, Vec<u32>, u8) {
    let masks: [u64; 8] = std::array::from_fn(|flips| flip_mask(node.mask, flips as u32));
    let mask = masks.into_iter().fold(u64::MAX, u64::min);
    let (mut least, mut items, mut matching_flips) = (Vec::new(), Vec::new(), 0);
    for flips in (0..8).filter(|&flips| masks[flips as usize] == mask) {
        items.resize(node.items.len(), 0);
        for (slot, child) in node.children() {
            items[(mask & ((1 << flip_slot(slot, flips)) - 1)).count_ones() as usize] = item(child, flips);
        }
        if matching_flips == 0 || items < least {
            std::mem::swap(&mut least, &mut items);
            matching_flips = 1 << flips;
        } else if items == least {
            matching_flips |= 1 << flips;
        }
    }
    (mask, least, matching_flips)
}

/// Mirrors an occupancy mask. Mirroring an axis inverts two bits of every slot number, and inverting one bit
/// swaps each slot that has the bit with the slot that lacks it.
fn flip_mask(mask: u64, flips: u32) -> u64 {
    (0..6).filter(|bit| flips >> (bit / 2) & 1 == 1).fold(mask, |mask, bit| {
        // `lower` has the slots that lack the bit: 0x5555..., 0x3333..., 0x0f0f... and so on.
        let (distance, lower) = (1 << bit, u64::MAX / ((1 << (1 << bit)) + 1));
        (mask & lower) << distance | mask >> distance & lower
    })
}
