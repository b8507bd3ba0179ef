//! The distinct records of an asset. Each is encoded once (`record.rs`), and copied wherever sectors need it.

use std::{hash::BuildHasher, ops::Range};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{super::level::Node, color_table::ColorTable, masks::Orientation, record::Record};
use crate::codec::bits::BitWriter;

/// The distinct records, each encoded once. A record's id is its index here.
pub struct Records {
    table: ColorTable,
    /// Each record, and where its bits lie in `words`.
    records: Vec<(Record, Range<usize>)>,
    words: Vec<u32>,
    /// Each record's hash and id.
    ids: HashTable<(u64, u32)>,
}

impl Records {
    /// Makes room for as many records as there are bricks.
    pub fn new(table: ColorTable, bricks: usize) -> Self {
        Self {
            table,
            records: Vec::with_capacity(bricks),
            words: Vec::new(),
            ids: HashTable::with_capacity(bricks),
        }
    }

    pub fn get(&self, id: u32) -> Record {
        self.records[id as usize].0
    }

    /// Returns the id of the record for a brick that is not empty.
    pub fn intern(&mut self, brick: Node, orientation: Orientation) -> u32 {
        let (mut by_slot, mut entries, mut stored_mask) = ([0; Node::SLOTS], [0; Node::SLOTS], 0_u64);
        for (slot, item) in brick.children() {
            let slot = orientation.stored_slot(slot);
            by_slot[slot as usize] = self.table.entry(item);
            stored_mask |= 1 << slot;
        }
        entries
            .iter_mut()
            .zip(Node::slots_of(stored_mask))
            .for_each(|(to, slot)| *to = by_slot[slot as usize]);

        let start = self.words.len();
        let low_count = (stored_mask as u32).count_ones() as usize;
        let record = Record::encode(
            &entries[..brick.items.len()],
            low_count,
            &self.table,
            &mut BitWriter::new(&mut self.words),
        );
        let key = (record, &self.words[start..]);
        let hash = FxBuildHasher.hash_one(key);
        let is_equal = |&(other_hash, id): &(u64, u32)| {
            let (other, words) = &self.records[id as usize];
            other_hash == hash && (*other, &self.words[words.clone()]) == key
        };
        if let Some(&(_, id)) = self.ids.find(hash, is_equal) {
            self.words.truncate(start);
            return id;
        }
        let id = self.records.len() as u32;
        self.ids.insert_unique(hash, (hash, id), |&(hash, _)| hash);
        self.records.push((record, start..self.words.len()));
        id
    }

    /// Writes a copy of a record, and returns its position.
    pub fn write(&self, id: u32, bits: &mut BitWriter) -> u64 {
        let (record, words) = self.records[id as usize].clone();
        let position = bits.position() + u64::from(record.low_length);
        for (&word, written) in self.words[words].iter().zip((0..).step_by(u32::BITS as usize)) {
            bits.push(word, u32::BITS.min(record.length - written));
        }
        position
    }
}
