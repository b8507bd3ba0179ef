//! An asset as the GPU reads it. Addresses count words from the asset's first.
//!
//! ```text
//! word 0   HEADER_COLORS            the address of the colour table
//! word 1   HEADER_BLOCK_MATERIALS   the address of a material byte for each DXT1 block, or 0 if all are 0
//! word 2   HEADER_SHAPE             the layout's own parameter
//! word 3.. the materials, two words each; then the layout's data
//!
//!            31      24 23      16 15       8 7        0
//! material  | (ior-1)/3|  glass   | roughness|  metal   |   each from 0 to 1
//!           |               emission, a float           |
//! paint     | material |   blue   |  green   |   red    |
//! ```

use std::fmt;

use anyhow::{Result, ensure};
use indicatif::HumanBytes;

use crate::{
    constants::{
        HEADER_BLOCK_MATERIALS, HEADER_COLORS, HEADER_SHAPE, HEADER_WORDS, HYPER_FLIP_SHIFT, MATERIAL_WORDS,
    },
    geometry::Material,
};

pub struct Packed {
    pub words: Vec<u32>,
    pub frames: Vec<FrameWords>,
    /// The depth of the tree, in the layout's own levels.
    pub levels: u32,
    max_bytes: u64,
    frame_start: u32,
}

/// An instance is handed one of these, and nothing else, to change frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameWords {
    /// Where traversal starts.
    pub root: u32,
    /// What lies before this address, an earlier frame has stored.
    pub first_own: u32,
}

#[derive(Debug)]
pub(super) struct NoRoom {
    pub needed: u64,
    room: u64,
}

impl fmt::Display for NoRoom {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "it needs at least {} of GPU memory, and there is room for {}",
            HumanBytes(self.needed),
            HumanBytes(self.room)
        )
    }
}

impl Packed {
    /// For all of a demo's assets together, since addresses have 29 bits.
    pub const MAX_BYTES: u64 = 4 << HYPER_FLIP_SHIFT;

    pub(super) fn new(materials: &[Material], max_bytes: u64) -> Self {
        let mut words = vec![0; HEADER_WORDS as usize];
        words.extend(materials.iter().flat_map(material_words));
        Self {
            words,
            frames: Vec::new(),
            levels: 0,
            frame_start: 0,
            max_bytes: max_bytes.min(Self::MAX_BYTES),
        }
    }

    pub fn bytes(&self) -> u64 {
        4 * self.words.len() as u64
    }

    /// The address of the next word.
    pub(super) fn end(&self) -> u32 {
        self.words.len() as u32
    }

    pub(super) fn check_room(&self, more_words: u64) -> Result<()> {
        let needed = self.bytes() + 4 * more_words;
        ensure!(needed <= self.max_bytes, NoRoom { needed, room: self.max_bytes });
        Ok(())
    }

    pub(super) fn begin_frame(&mut self) {
        self.frame_start = self.end();
    }

    pub(super) fn end_frame(&mut self, root: u32) {
        self.frames.push(FrameWords { root, first_own: self.frame_start });
    }

    /// How many words each frame adds.
    pub(super) fn frame_lengths(&self) -> Vec<u32> {
        let starts: Vec<u32> = self.frames.iter().map(|frame| frame.first_own).chain([self.end()]).collect();
        starts.array_windows().map(|[start, end]| end - start).collect()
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

    pub(super) fn append_block_materials(&mut self, materials: impl Iterator<Item = u8>) -> Result<()> {
        let mut bytes: Vec<u8> = materials.collect();
        if bytes.iter().any(|&material| material != 0) {
            bytes.resize(bytes.len().next_multiple_of(4), 0);
            self.words[HEADER_BLOCK_MATERIALS as usize] = self.end();
            self.words.extend(bytes.as_chunks().0.iter().map(|&four| u32::from_le_bytes(four)));
        }
        self.check_room(0)
    }
}

pub(super) fn material_words(material: &Material) -> [u32; MATERIAL_WORDS as usize] {
    let shares = [material.metal, material.roughness, material.glass, (material.ior - 1.0) / 3.0];
    [u32::from_le_bytes(shares.map(|share| (share * 255.0).round() as u8)), material.emission.to_bits()]
}
