//! A field as the GPU reads it, from its root on.
//!
//! ```text
//!           31       24 23    20 19    16 15                0
//! word 0   |        the last sample's y  |         x         |
//! word 1   |entry bits |  bits  |mip shift|        z         |
//! word 2   the band, a float
//! word 3   the address of the page table, which has a page's number in each word
//! word 4   the address of the pages: 64 entries each, `block << 3 | flips`, in the fewest bits
//! word 5   the address of the blocks: 64 codes each, as many to a word as fit whole
//! word 6   its paint
//! word 7.. the mip, two nodes to a word
//! ```

use anyhow::Result;

use super::Field;
use crate::{
    codec::{
        Packed,
        bits::{BitWriter, index_bits},
    },
    constants::FIELD_HEADER_WORDS,
    geometry::Paint,
};

impl Field {
    pub(super) fn entry_bits(&self) -> u32 {
        index_bits(self.blocks.len()) + 3
    }

    pub(super) fn block_words(&self) -> usize {
        64usize.div_ceil(32 / self.curve.bits as usize)
    }

    pub fn pack(&self, max_bytes: u64) -> Result<Packed> {
        let mut packed = Packed::new(&[self.material], max_bytes);
        let last = self.lattice.size - 1;
        let bits = self.curve.bits;
        let root = packed.end();
        let table = (root + FIELD_HEADER_WORDS) as usize + self.mip.codes.len().div_ceil(2);
        let pages = table + self.page_table.len();
        let blocks = pages + 2 * self.entry_bits() as usize * self.pages.len();
        packed.check_room((blocks + self.block_words() * self.blocks.len()) as u64)?;
        let header: [u32; FIELD_HEADER_WORDS as usize] = [
            last.x | last.y << 16,
            last.z | self.mip.shift << 16 | bits << 20 | self.entry_bits() << 24,
            self.curve.band.to_bits(),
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
