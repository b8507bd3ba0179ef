//! A brick's own palette, for the records that give each voxel an index.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::codec::{bits::index_bits, hyper::level::Node};

/// The distinct entries of a brick, without their low `selector_bits`.
pub struct Palette {
    entries: [u32; Node::SLOTS],
    len: usize,
    /// For each entry, how many voxels have it, and for each voxel, the index of its entry.
    counts: [u8; Node::SLOTS],
    indices: [u8; Node::SLOTS],
    selector_bits: u32,
}

impl Palette {
    pub fn of(voxels: &[u32], selector_bits: u32) -> Self {
        let (mut entries, mut counts, mut indices) = ([0; Node::SLOTS], [0; Node::SLOTS], [0; Node::SLOTS]);
        // A hash table with linear probing, which holds an entry's index plus 1. A search of `entries` would be slow
        // on a capture, whose voxels all differ.
        let (mut buckets, mut len) = ([0_u8; 1 << u8::BITS], 0);
        for (entry, index) in voxels.iter().map(|entry| entry >> selector_bits).zip(&mut indices) {
            let mut bucket = FxBuildHasher.hash_one(entry) as u8;
            *index = loop {
                match buckets[usize::from(bucket)].checked_sub(1) {
                    Some(found) if entries[usize::from(found)] == entry => break found,
                    Some(_) => bucket = bucket.wrapping_add(1),
                    None => {
                        entries[len] = entry;
                        len += 1;
                        buckets[usize::from(bucket)] = len as u8;
                        break len as u8 - 1;
                    }
                }
            };
            counts[usize::from(*index)] += 1;
        }
        Self { entries, len, counts, indices, selector_bits }
    }

    /// The entry that most voxels have, and their number.
    pub fn commonest(&self) -> (u32, u32) {
        let entries = self.entries[..self.len].iter().zip(self.counts);
        entries.map(|(&entry, count)| (entry, count.into())).max_by_key(|entry| entry.1).unwrap_or_default()
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The width of a voxel's index, with its selector.
    pub fn index_bits(&self) -> u32 {
        index_bits(self.len) + self.selector_bits
    }

    /// The palette's length in bits, if a whole entry has this width.
    pub fn length(&self, width: u32) -> u32 {
        self.len as u32 * (width - self.selector_bits)
    }

    /// The palette as bit fields, if a whole entry has this width.
    pub fn entries(&self, width: u32) -> impl Iterator<Item = (u32, u32)> {
        self.entries[..self.len].iter().map(move |&entry| (entry, width - self.selector_bits))
    }

    /// The indices of the voxels that the palette was made of, as bit fields.
    pub fn indices(&self, voxels: &[u32]) -> impl DoubleEndedIterator<Item = (u32, u32)> + ExactSizeIterator {
        let (selector_mask, width) = ((1 << self.selector_bits) - 1, self.index_bits());
        let field =
            move |(entry, &index): (u32, &u8)| u32::from(index) << self.selector_bits | entry & selector_mask;
        voxels.iter().copied().zip(&self.indices).map(field).map(move |field| (field, width))
    }
}
