//! The colours in and around a brick, as far as the decoder knows them. They are the contexts of each voxel's colour.

use crate::codec::hyper::level::Node;

/// The item of a cell that is empty, or not known yet. No paint has the material 255, and no chunk has so many blocks.
pub const NONE: u32 = u32::MAX;
/// The steps along x, y and z in a brick that has a margin of one cell on its low sides.
const PADDED_STRIDES: [usize; 3] = [1, 5, 25];

pub struct Neighbours {
    items: [u32; 128],
}

impl Neighbours {
    /// Starts a brick, with the faces of the three bricks behind it. `around` has the bricks of an `Around`.
    #[inline]
    pub fn new(mask: u64, around: &[Node; 8]) -> Self {
        let mut items = [NONE; _];
        for axis in 0..3 {
            let (brick, across) = (around[1 << axis], 3 * Node::STRIDES[axis]);
            for slot in Node::slots_of(mask & Node::LOW_FACES[axis] & brick.mask >> across) {
                items[padded(slot) - PADDED_STRIDES[axis]] = brick.item(slot + across).unwrap_or(NONE);
            }
        }
        Self { items }
    }

    /// The items one step back from a slot, along x, y and z.
    #[inline(always)]
    pub fn behind(&self, slot: u32) -> [u32; 3] {
        let [x, y, z] = PADDED_STRIDES;
        let at = padded(slot);
        [self.items[at - x], self.items[at - y], self.items[at - z]]
    }

    #[inline(always)]
    pub fn set(&mut self, slot: u32, item: u32) {
        self.items[padded(slot)] = item;
    }
}

#[inline(always)]
fn padded(slot: u32) -> usize {
    let ([x, y, z], slot) = (PADDED_STRIDES, slot as usize);
    (slot % 4 + 1) * x + (slot / 4 % 4 + 1) * y + (slot / 16 % 4 + 1) * z
}
