//! Merges subtrees that are mirror images of each other, after Villanueva, Marton and Gobbetti,
//! "SSVDAGs: Symmetry-aware Sparse Voxel DAGs" (2016).

use std::cmp::Ordering;

use super::{
    level::{Interner, Level, Node},
    tree::HyperOctree,
};
use crate::{codec::bits::flip_slot, constants::HYPER_FLIP_SHIFT};

/// A node's id or address, with three flip bits on top that mirror it along x, y and z. `gpu_layout/mod.rs`
/// has the bit diagram, as `pointer`.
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
            for node in level.nodes() {
                let (mask, items, matching_flips) = canonical(node, item);
                let id = interner.intern(Node { mask, items: &items[..node.items.len()] });
                canonical_refs.push(CanonicalRef { id, matching_flips });
            }
            levels.push(interner.level);
            below = canonical_refs;
        }
        (levels, self.roots.iter().map(|&root| below[root as usize].flipped(0)).collect())
    }
}

/// Finds a node's canonical form: the least of its eight mirror images, by mask and then by items. Returns
/// its mask, its items with zeros after them, and a bit for each set of flips that gives it. `item` mirrors one
/// item by a set of flips.
fn canonical(node: Node, item: impl Fn(u32, u32) -> u32) -> (u64, [u32; Node::SLOTS], u8) {
    let masks = mirror_images(node.mask);
    let mask = masks.into_iter().fold(u64::MAX, u64::min);
    let (mut by_slot, mut least, mut matching_flips) = ([0; Node::SLOTS], [0; Node::SLOTS], 0);
    node.children().for_each(|(slot, child)| by_slot[slot as usize] = child);
    let count = node.items.len();
    for flips in (0..8).filter(|&flips| masks[flips as usize] == mask) {
        let items = Node::slots_of(mask).map(|slot| item(by_slot[flip_slot(slot, flips) as usize], flips));
        let is_first = matching_flips == 0;
        match if is_first { Ordering::Less } else { items.clone().cmp(least[..count].iter().copied()) } {
            Ordering::Less => {
                least.iter_mut().zip(items).for_each(|(least, item)| *least = item);
                matching_flips = 1 << flips;
            }
            Ordering::Equal => matching_flips |= 1 << flips,
            Ordering::Greater => {}
        }
    }
    (mask, least, matching_flips)
}

/// Mirrors an occupancy mask by each set of flips.
pub fn mirror_images(mask: u64) -> [u64; 8] {
    // Mirroring an axis inverts two bits of every slot number, and inverting one bit swaps each slot that has
    // the bit with the slot that lacks it. `lower` has the slots that lack it.
    const LOWER: [u64; 6] = [
        0x5555_5555_5555_5555,
        0x3333_3333_3333_3333,
        0x0f0f_0f0f_0f0f_0f0f,
        0x00ff_00ff_00ff_00ff,
        0x0000_ffff_0000_ffff,
        0x0000_0000_ffff_ffff,
    ];
    let invert = |mask: u64, bit: usize| (mask & LOWER[bit]) << (1 << bit) | mask >> (1 << bit) & LOWER[bit];
    let flip = |mask, axis: usize| invert(invert(mask, 2 * axis), 2 * axis + 1);
    let [x, y, xy] = [flip(mask, 0), flip(mask, 1), flip(flip(mask, 0), 1)];
    [mask, x, y, xy, flip(mask, 2), flip(x, 2), flip(y, 2), flip(xy, 2)]
}
