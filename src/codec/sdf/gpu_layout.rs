//! The GPU layout of a distance field. These words start at the frame's root, after the header of
//! `codec/packed.rs`.
//!
//! ```text
//!           31       24 23    20 19     16 15                0
//! word 0   |          size.y - 1          |    size.x - 1     |   the size is in samples
//! word 1   |entry bits |code bits|mip shift|    size.z - 1     |
//! word 2   the band in cells, a float
//! word 3   the address of the page table: a word for each page of the volume, with its index among the pages
//! word 4   the address of the pages: 64 palette entries each, `block << 3 | flips`, of `entry bits` bits
//! word 5   the address of the blocks: 64 codes each, and no code straddles two words
//! word 6   the surface's paint
//! word 7.. the mip: 16 bits for each node, two nodes to a word
//! ```

use anyhow::Result;

use super::{
    block::{BLOCK_SAMPLES, FLIP_BITS, PAGE_BLOCKS},
    field::Field,
};
use crate::{
    codec::{
        Packed,
        bits::{BitWriter, index_bits},
    },
    constants::FIELD_HEADER_WORDS,
    geometry::Paint,
};

impl Field {
    /// The width of a packed palette entry.
    fn entry_bits(&self) -> u32 {
        index_bits(self.blocks.len()) + FLIP_BITS
    }

    /// The size of a packed page, in words.
    pub(super) fn page_words(&self) -> usize {
        PAGE_BLOCKS * self.entry_bits() as usize / 32
    }

    /// The size of a packed block, in words.
    pub(super) fn block_words(&self) -> usize {
        BLOCK_SAMPLES.div_ceil(32 / self.quantizer.bits as usize)
    }

    /// Lays the field out for the GPU, or fails if that needs more than `max_bytes`.
    pub fn pack(&self, max_bytes: u64) -> Result<Packed> {
        let mut packed = Packed::new(&[self.material], max_bytes);
        let last = self.lattice.size - 1;
        let bits = self.quantizer.bits;
        let root = packed.next_address();
        let table = (root + FIELD_HEADER_WORDS) as usize + self.mip.codes.len().div_ceil(2);
        let pages = table + self.page_table.len();
        let blocks = pages + self.page_words() * self.pages.len();
        packed.check_room((blocks + self.block_words() * self.blocks.len()) as u64)?;
        let header: [u32; FIELD_HEADER_WORDS as usize] = [
            last.x | last.y << 16,
            last.z | self.mip.shift << 16 | bits << 20 | self.entry_bits() << 24,
            self.quantizer.band.to_bits(),
            table as u32,
            pages as u32,
            blocks as u32,
            Paint { rgb: self.color, material: 0 }.to_word(),
        ];
        packed.words.extend(header);
        let mut writer = BitWriter::new(&mut packed.words);
        self.mip.codes.iter().for_each(|&code| writer.push(u32::from(code as u16), 16));
        packed.words.extend(&self.page_table);
        let mut writer = BitWriter::new(&mut packed.words);
        self.pages.iter().flatten().for_each(|&entry| writer.push(entry, self.entry_bits()));
        let word = |codes: &[u8]| codes.iter().rfold(0, |word, &code| word << bits | u32::from(code));
        packed.words.extend(self.blocks.iter().flat_map(|block| block.chunks(32 / bits as usize).map(word)));
        packed.end_frame(root);
        Ok(packed)
    }
}
