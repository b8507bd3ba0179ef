//! An asset as the GPU reads it. Addresses count words from the asset's first.
//!
//! ```text
//! word 0   HEADER_COLORS   the address of the colour table
//! word 1   HEADER_SHAPE    the layout's own parameter
//! word 2.. the materials, two words each; then the layout's data
//!
//!            31      24 23      16 15       8 7        0
//! material  | (ior-1)/3|  glass   | roughness|  metal   |   each from 0 to 1
//!           |               emission, a float           |
//! paint     | material |   blue   |  green   |   red    |
//! ```

use anyhow::{Result, ensure};
use indicatif::HumanBytes;

use crate::{
    constants::{HEADER_COLORS, HEADER_SHAPE, HEADER_WORDS, MATERIAL_WORDS},
    plain::Material,
};

pub struct Packed {
    pub words: Vec<u32>,
    /// Where each frame's traversal starts. An instance is handed one of these, and nothing else, to change frame.
    pub roots: Vec<u32>,
    /// The depth of the tree, in the layout's own levels.
    pub levels: u32,
    max_bytes: u64,
}

impl Packed {
    /// Addresses have 32 bits.
    pub const MAX_BYTES: u64 = 4 << 32;

    pub(super) fn new(materials: &[Material], max_bytes: u64) -> Self {
        let mut words = vec![0; HEADER_WORDS as usize];
        words.extend(materials.iter().flat_map(material_words));
        Self { words, roots: Vec::new(), levels: 0, max_bytes: max_bytes.min(Self::MAX_BYTES) }
    }

    pub fn bytes(&self) -> u64 {
        4 * self.words.len() as u64
    }

    /// The address of the next word.
    pub(super) fn end(&self) -> u32 {
        self.words.len() as u32
    }

    pub(super) fn check_room(&self, more_words: u64) -> Result<()> {
        let bytes = self.bytes() + 4 * more_words;
        ensure!(
            bytes <= self.max_bytes,
            "it needs at least {} of GPU memory, and the device's buffer has room for {}",
            HumanBytes(bytes),
            HumanBytes(self.max_bytes)
        );
        Ok(())
    }

    pub(super) fn set_shape(&mut self, shape: u32) {
        self.words[HEADER_SHAPE as usize] = shape;
    }

    pub(super) fn append_colors(&mut self, table: &[u32]) -> Result<()> {
        self.check_room(table.len() as u64)?;
        self.words[HEADER_COLORS as usize] = self.end();
        self.words.extend(table);
        Ok(())
    }
}

fn material_words(material: &Material) -> [u32; MATERIAL_WORDS as usize] {
    let shares = [material.metal, material.roughness, material.glass, (material.ior - 1.0) / 3.0];
    [u32::from_le_bytes(shares.map(|share| (share * 255.0).round() as u8)), material.emission.to_bits()]
}
