//! Sectors: the nodes just above the bricks, which hold the bricks' references and lead to their colours.
//!
//! ```text
//!                                           low half                  high half
//! | new records | new local masks | descriptors flags references | head | references flags descriptors |
//!                                                                ^ the sector's address
//!
//! head        | mask 0..31 | mask 32..63 | summary word 0 | summary word 1 |
//!
//!                  31                12 11            4 3     0
//! summary word 1  | see `summary.rs`   | default entry | reach |
//!
//! descriptor      | distance | the record's format |
//! ```
//!
//! Each half of the mask has a reference (`masks.rs`) and a flag bit for each of its bricks, and a descriptor for
//! each flag that is set. References and descriptors are numbered away from the head, and flags upwards. Only
//! the masks and the head start on a word.
//!
//! A brick whose flag is clear is all of the sector's *default entry*. Any other has a record (`record.rs`),
//! which is `distance` bits before the sector's address. The distance has `HYPER_DISTANCE_BITS + reach` bits. A
//! reach of 0 means that every brick has the default entry, and then there are no flags.

use super::{
    super::{
        level::{Level, Node},
        mirror::MirroredRef,
    },
    color_table::ColorTable,
    masks::{Masks, halves},
    records::Records,
};
use crate::{
    codec::bits::BitWriter,
    constants::{
        HYPER_DEFAULT_BITS, HYPER_DISTANCE_BITS, HYPER_FORMAT_BITS, HYPER_MASK_WORDS, HYPER_REACH_BITS,
        HYPER_REFERENCE_BITS,
    },
};

/// Writes sectors, and remembers what they can share.
pub struct SectorWriter<'a> {
    bricks: &'a Level,
    masks: Masks,
    records: Records,
    /// For each brick that a sector has had: the id of its record, and the frame in which it first occurred.
    seen: Vec<Option<(u32, u32)>>,
    /// For each record, the position of its last copy.
    positions: Vec<Option<u64>>,
    frame: u32,
    /// The position at which the last sector ended. The next one may fill the rest of that word.
    end: u64,
    /// The bricks of the sector that is being written.
    children: Vec<Child>,
}

#[derive(Clone, Copy)]
struct Child {
    brick: MirroredRef,
    is_reused: bool,
    /// The id of its record, or `None` if it has the default entry.
    record: Option<u32>,
}

impl<'a> SectorWriter<'a> {
    pub fn new(bricks: &'a Level, masks: Masks, colors: ColorTable) -> Self {
        let records = Records::new(colors, bricks.len());
        let (seen, positions) = (vec![None; bricks.len()], vec![None; bricks.len()]);
        Self { bricks, masks, records, seen, positions, frame: 0, end: 0, children: Vec::new() }
    }

    pub fn begin_frame(&mut self) {
        self.frame += 1;
    }

    /// Appends a sector to `words`, and returns its address.
    pub fn write(&mut self, sector: Node, summary: [u32; 2], words: &mut Vec<u32>) -> u32 {
        let default_entry = self.gather(sector);
        let low_count = (sector.mask as u32).count_ones() as usize;
        let mut bits = BitWriter::resume(words, self.end);

        let (reach, first_reachable) = self.choose_reach(low_count, bits.position());
        for id in self.children.iter().filter_map(|child| child.record) {
            if self.positions[id as usize].is_none_or(|position| position < first_reachable) {
                self.positions[id as usize] = Some(self.records.write(id, &mut bits));
            }
        }
        let low_bits = self.half_bits(&self.children[..low_count], reach);
        let last_address = ((bits.position() + self.most_bits_after_records(low_count, reach)) / 32) as u32;
        for child in &self.children {
            self.masks.bring_within_reach(child.brick.target(), last_address, &mut bits);
        }
        let head = (bits.position() + low_bits).next_multiple_of(32);
        bits.push(0, (head - low_bits - bits.position()) as u32);

        let address = (head / 32) as u32;
        let (low, high) = self.children.split_at(low_count);
        let reference = |child: &Child| {
            (self.masks.reference(child.brick, address, child.is_reused), HYPER_REFERENCE_BITS)
        };
        let flag = |child: &Child| (u32::from(child.record.is_some()), u32::from(reach > 0));
        let descriptor = |child: &Child| {
            let id = child.record?;
            let distance = (head - self.positions[id as usize].expect("the record is written")) as u32;
            Some((distance << HYPER_FORMAT_BITS | self.records.get(id).format, descriptor_bits(reach)))
        };
        bits.extend(low.iter().rev().filter_map(descriptor).chain(low.iter().map(flag)));
        bits.extend(low.iter().rev().map(reference));
        bits.push_words(halves(sector.mask));
        bits.push_words([summary[0], summary[1] | default_entry << HYPER_REACH_BITS | reach]);
        bits.extend(high.iter().map(reference));
        bits.extend(high.iter().map(flag).chain(high.iter().filter_map(descriptor)));
        self.end = bits.position();
        address
    }

    /// Lists the sector's children, and returns its default entry: the one that fills the most bricks.
    fn gather(&mut self, sector: Node) -> u32 {
        let mut counts = [0_u8; 1 << HYPER_DEFAULT_BITS];
        let mut default = (0, 0);
        self.children.clear();
        for brick in sector.items.iter().map(|&item| MirroredRef(item)) {
            let id = brick.target();
            let (record, first_frame) = *self.seen[id as usize].get_or_insert_with(|| {
                (self.records.intern(self.bricks.node(id), self.masks.orientation(id)), self.frame)
            });
            if let Some(entry) = self.records.get(record).uniform_entry
                && let Some(count) = counts.get_mut(entry as usize)
            {
                *count += 1;
                default = default.max((*count, entry));
            }
            self.children.push(Child { brick, is_reused: first_frame < self.frame, record: Some(record) });
        }
        for child in &mut self.children {
            child.record.take_if(|id| self.records.get(*id).uniform_entry == Some(default.1));
        }
        default.1
    }

    /// Weighs wider descriptors against writing far records again, for a sector that begins at the position
    /// `start`. Returns the best reach, and the first position that is sure to be within it.
    fn choose_reach(&self, low_count: usize, start: u64) -> (u32, u64) {
        let mut ids = [0; Node::SLOTS];
        let records = self.children.iter().filter_map(|child| child.record);
        let count = ids.iter_mut().zip(records).map(|(to, id)| *to = id).count();
        if count == 0 {
            return (0, start);
        }
        ids[..count].sort_unstable();
        // The length of the records that have no copy from the position `first` on.
        let missing_bits = |first: u64| {
            let ids = ids[..count].chunk_by(|a, b| a == b).map(|same| same[0]);
            let missing =
                ids.filter(|&id| self.positions[id as usize].is_none_or(|position| position < first));
            missing.map(|id| u64::from(self.records.get(id).length)).sum::<u64>()
        };
        let (least, after_records) = (missing_bits(0), self.most_bits_after_records(low_count, 1));
        let mut best = (u64::MAX, 0, start);
        for reach in 1..1 << HYPER_REACH_BITS {
            let (descriptor_bits, mut new_bits) = (count as u64 * u64::from(reach), least);
            if descriptor_bits + least >= best.0 {
                break;
            }
            // Each record that is written again puts the sector further from the others.
            loop {
                let last_head = start + new_bits + after_records + low_count as u64 * u64::from(reach - 1);
                let first = (last_head + 1).saturating_sub(1 << (HYPER_DISTANCE_BITS + reach));
                if first > start {
                    break;
                }
                if std::mem::replace(&mut new_bits, missing_bits(first)) == new_bits {
                    best = best.min((descriptor_bits + new_bits, reach, first));
                    break;
                }
            }
        }
        (best.1, best.2)
    }

    /// The length of one half of the sector.
    fn half_bits(&self, half: &[Child], reach: u32) -> u64 {
        let descriptors = half.iter().filter(|child| child.record.is_some()).count() as u32;
        let for_each_brick = HYPER_REFERENCE_BITS + u32::from(reach > 0);
        u64::from(half.len() as u32 * for_each_brick + descriptors * descriptor_bits(reach))
    }

    /// A bound on the distance from the end of the sector's new records to its head.
    fn most_bits_after_records(&self, low_count: usize, reach: u32) -> u64 {
        let masks = self.children.iter().filter(|child| self.masks.is_local(child.brick.target())).count();
        // There is padding before the masks and after them.
        let words = masks as u32 * HYPER_MASK_WORDS + 1 + u32::from(masks > 0);
        u64::from(32 * words) + self.half_bits(&self.children[..low_count], reach)
    }
}

fn descriptor_bits(reach: u32) -> u32 {
    HYPER_FORMAT_BITS + HYPER_DISTANCE_BITS + reach
}
