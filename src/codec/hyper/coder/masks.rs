//! Codes a node's occupancy mask, slot by slot, from the slots around each one in this frame and in the previous one.
//! MPEG's G-PCC codes point clouds in this way.

use super::{
    model::{Model, combine},
    range::RangeCoder,
    symbols::Distributions,
};
use crate::codec::hyper::effort::Effort;

/// Contexts reach this many slots back along each axis.
const MARGIN: usize = 2;
/// The slots that a context can reach on an axis: the margin, the node's four, and one beyond.
const REACH: usize = MARGIN + 5;

/// The occupancy in and around a node, as far as it is known. Slot `(x, y, z)` is bit `x + MARGIN` of the row
/// `[z + MARGIN][y + MARGIN]`.
type Rows = [[u32; REACH]; REACH];

pub struct MaskModel {
    is_full: Model<1>,
    is_unchanged: Model<1>,
    was_unchanged: bool,
    contents: Contents,
}

/// The model of a mask that is neither full nor unchanged.
enum Contents {
    /// With quick effort, each row of four slots is one symbol.
    Rows(Distributions),
    Slots(SlotModel),
}

struct SlotModel {
    is_row_empty: Model<3>,
    slots: Model<6>,
}

impl MaskModel {
    pub fn new(effort: Effort) -> Self {
        Self {
            is_full: Model::new(effort),
            is_unchanged: Model::new(effort),
            was_unchanged: false,
            contents: match effort {
                Effort::Quick => Contents::Rows(Distributions::new()),
                Effort::Thorough => {
                    Contents::Slots(SlotModel { is_row_empty: Model::new(effort), slots: Model::new(effort) })
                }
            },
        }
    }

    /// Codes the mask `wanted`. `around` and `ahead` are the masks and the bits of an `Around`.
    pub fn code(&mut self, coder: &mut impl RangeCoder, around: [u64; 8], ahead: u32, wanted: u64) -> u64 {
        let previous = around[0];
        let full =
            [0, 1, 2, 4].into_iter().fold(0, |full, index| full << 1 | u32::from(around[index] == u64::MAX));
        if self.is_full.bit(coder, [full << 3 | ahead], wanted == u64::MAX) {
            return u64::MAX;
        }
        if previous != 0 {
            self.was_unchanged =
                self.is_unchanged.bit(coder, [self.was_unchanged.into()], wanted == previous);
            if self.was_unchanged {
                return previous;
            }
        }
        match &mut self.contents {
            Contents::Rows(model) => code_rows(model, coder, around, wanted),
            Contents::Slots(model) => model.code(coder, around, ahead, wanted),
        }
    }
}

fn code_rows(model: &mut Distributions, coder: &mut impl RangeCoder, around: [u64; 8], wanted: u64) -> u64 {
    let row = |mask: u64, y: u32, z: u32| (mask >> (4 * (y % 4) + 16 * (z % 4))) as u32 & 15;
    let mut mask = 0;
    for z in 0..4 {
        for y in 0..4 {
            // The row that is a step back along y, along z, or along both, which can lie in a neighbour.
            let back = |by_y: u32, by_z: u32| {
                let node = usize::from(y < by_y) << 1 | usize::from(z < by_z) << 2;
                row(if node == 0 { mask } else { around[node] }, y + 4 - by_y, z + 4 - by_z)
            };
            let context = back(1, 0) << 9 | back(0, 1) << 5 | back(1, 1) << 1 | row(around[1], y, z) >> 3;
            mask |= u64::from(model.symbol(coder, context, row(wanted, y, z))) << (4 * y + 16 * z);
        }
    }
    mask
}

impl SlotModel {
    fn code(&mut self, coder: &mut impl RangeCoder, around: [u64; 8], ahead: u32, wanted: u64) -> u64 {
        let (previous, mut rows, mut mask) = (around[0], margins(around), 0_u64);
        for first in (0..64).step_by(4) {
            let (y, z) = (first as usize / 4 % 4 + MARGIN, first as usize / 16 + MARGIN);
            let history = combine(combine(mask as u32, first), (mask >> 32) as u32);
            // A row with no occupied slot beside it is most likely empty, which one bit can say.
            if (rows[z][y] | rows[z][y - 1] | rows[z - 1][y]) >> (MARGIN - 1) == 0 {
                let diagonal = u32::from(rows[z - 1][y - 1] != 0) | u32::from(rows[z - 1][y + 1] != 0) << 1;
                let place = first << 4 | ahead << 1 | u32::from(mask == 0);
                let before = u32::from(previous >> first & 15 != 0) << 1 | u32::from(previous != 0);
                let contexts = [(place << 2 | diagonal) << 2 | before, diagonal << 2 | before, history];
                if self.is_row_empty.bit(coder, contexts, wanted >> first & 15 == 0) {
                    continue;
                }
            }
            for x in 0..4 {
                let slot = first + x;
                let three = |row: u32| row >> (x + 1) & 7;
                let one = |row: u32| row >> (x + 2) & 1;
                let left = |row: u32| row >> (x + 1) & 1;
                // These are the 13 of the 26 neighbours that come before the slot.
                let near = [rows[z][y - 1], rows[z - 1][y - 1], rows[z - 1][y], rows[z - 1][y + 1]]
                    .into_iter()
                    .fold(left(rows[z][y]), |near, row| near << 3 | three(row));
                // On the node's far sides, some of those lie in nodes that are not known yet.
                let near = near << 2 | u32::from(x == 3) << 1 | u32::from(y == MARGIN + 3);
                let faces = left(rows[z][y]) << 2 | one(rows[z][y - 1]) << 1 | one(rows[z - 1][y]);
                let edges = left(rows[z][y - 1]) << 2 | left(rows[z - 1][y]) << 1 | one(rows[z - 1][y - 1]);
                let later = left(rows[z][y + 1]) << 2 | left(rows[z + 1][y]) << 1 | one(rows[z + 1][y - 1]);
                let far = (rows[z][y] >> x & 1) << 6 | three(rows[z][y - 2]) << 3 | three(rows[z - 2][y]);
                let was = (previous >> slot) as u32 & 1;
                let was_around =
                    [1, 4, 16].into_iter().fold(was << 1 | u32::from(previous != 0), |bits, stride| {
                        let [back, on] =
                            [previous << stride, previous >> stride].map(|mask| (mask >> slot) as u32 & 1);
                        bits << 2 | back << 1 | on
                    });
                let contexts = [
                    near << 1 | was,
                    ((slot << 3 | ahead) << 3 | faces) << 1 | u32::from(mask == 0),
                    was_around << 3 | faces,
                    (near << 7 | far) << 3 | later,
                    combine(history, (rows[z][y] << 2 | x) << 3 | faces),
                    (faces << 3 | edges) << 3 | later,
                ];
                let bit = self.slots.bit(coder, contexts, wanted >> slot & 1 == 1);
                mask |= u64::from(bit) << slot;
                rows[z][y] |= u32::from(bit) << (x + MARGIN as u32);
            }
        }
        mask
    }
}

/// Returns the rows of a node that has no slot coded yet, with the slots of its neighbours in the margins.
fn margins(mut around: [u64; 8]) -> Rows {
    around[0] = 0;
    let mut rows = [[0; REACH]; REACH];
    for (z, plane) in rows.iter_mut().enumerate().take(MARGIN + 4) {
        for (y, row) in plane.iter_mut().enumerate().take(MARGIN + 4) {
            let back = usize::from(y < MARGIN) << 1 | usize::from(z < MARGIN) << 2;
            let [y, z] = [y, z].map(|index| (index + 4 - MARGIN) % 4);
            let [own, left] = [back, back | 1].map(|index| (around[index] >> (4 * y + 16 * z)) as u32 & 15);
            *row = own << MARGIN | left >> (4 - MARGIN);
        }
    }
    rows
}
