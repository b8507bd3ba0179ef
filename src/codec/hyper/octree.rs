//! Converts the 64-way DAG to an eight-way one, from which the `svo` and `thesis` baselines are written.

use super::{
    level::{Interner, Level, Node},
    tree::{HyperOctree, slot_offset},
};
use crate::codec::bits::index_bits;

impl HyperOctree {
    /// Returns eight-way levels, lowest first and with equal subtrees merged, and each frame's root in the
    /// top level. `leaves` gives the leaf value of each of the [`Self::stored_voxels`].
    pub fn octree(&self, leaves: &[u32]) -> (Vec<Level>, Vec<u32>) {
        let mut levels: Vec<Interner> = (0..2 * self.levels.len()).map(|_| Interner::default()).collect();
        let mut ids = Vec::new();
        for (height, (level, halves)) in self.levels.iter().zip(levels.as_chunks_mut().0).enumerate() {
            let item = |stored: usize| {
                if height == 0 { leaves[stored] } else { ids[level.items()[stored] as usize] }
            };
            ids = (0..level.len() as u32)
                .map(|id| split(level.slots(id).map(|(slot, stored)| (slot, item(stored))), halves))
                .collect();
        }
        let mut roots: Vec<u32> = self.roots.iter().map(|&root| ids[root as usize]).collect();
        // Drop the top levels that use only their first octant.
        while levels.len() > index_bits(self.bounds.max.max_element() as usize).max(1) as usize {
            let top = levels.pop().expect("there are two or more").level;
            let empty = levels.last_mut().expect("there were two or more").intern(Node::EMPTY);
            roots.iter_mut().for_each(|root| *root = top.node(*root).items.first().copied().unwrap_or(empty));
        }
        (levels.into_iter().map(|interner| interner.level).collect(), roots)
    }
}

/// Splits a 64-way node into up to eight nodes in `lower` and their parent in `upper`. Returns the parent's
/// id.
fn split(children: impl Iterator<Item = (u32, u32)>, [lower, upper]: &mut [Interner; 2]) -> u32 {
    let mut octants = [[None; 8]; 8];
    for (slot, item) in children {
        let offset = slot_offset(slot, 0);
        let [octant, corner] =
            [offset >> 1, offset & 1].map(|offset| offset.dot(glam::uvec3(1, 2, 4)) as usize);
        octants[octant][corner] = Some(item);
    }
    let ids = octants.map(|items| items.iter().any(Option::is_some).then(|| intern(lower, items)));
    intern(upper, ids)
}

fn intern(level: &mut Interner, slots: [Option<u32>; 8]) -> u32 {
    let mask = slots.iter().rev().fold(0, |mask, slot| mask << 1 | u64::from(slot.is_some()));
    level.intern(Node { mask, items: &slots.into_iter().flatten().collect::<Vec<_>>() })
}
