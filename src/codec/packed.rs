//! An asset as the GPU reads it: an array of 32-bit words that starts with a header common to all codecs.
//!
//! An *address* is an index into that array. A *paint* is an sRGB colour with a material index.
//!
//! ```text
//! word 0   HEADER_COLORS            the address of the colour table
//! word 1   HEADER_BLOCK_MATERIALS   the address of a material byte for each DXT1 block, or 0 if all are 0
//! word 2   HEADER_LAYOUT_PARAMETER  a parameter whose meaning each layout defines
//! word 3.. the materials, two words each; then the layout's data
//!
//!            31      24 23      16 15       8 7        0
//! material  | (ior-1)/3|  glass   | roughness|  metal   |   each is 0 to 1 in 8 bits
//!           |               emission, a float           |
//! paint     | material |   blue   |  green   |   red    |
//! ```

use std::fmt;

use anyhow::{Result, ensure};
use glam::IVec3;
use indicatif::HumanBytes;

use crate::{
    constants::{
        HEADER_BLOCK_MATERIALS, HEADER_COLORS, HEADER_LAYOUT_PARAMETER, HEADER_WORDS, HYPER_FLIP_SHIFT,
        MATERIAL_WORDS,
    },
    geometry::Material,
};

/// An asset's GPU words, and where each of its frames starts.
pub struct Packed {
    pub words: Vec<u32>,
    pub frames: Vec<FrameWords>,
    /// The depth of the layout's tree. What one level spans depends on the layout.
    pub levels: u32,
    max_bytes: u64,
    /// The address at which the frame that is being written began.
    frame_start: u32,
}

/// Where one frame lies in an asset's words. To show another frame, an instance changes only these
/// values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FrameWords {
    /// The address at which traversal starts. `hyper` adds flip bits, and the grids store a cell index
    /// instead.
    pub root: u32,
    /// The address of the first word that this frame added. Anything before it is reused from an earlier
    /// frame.
    pub first_new_word: u32,
    /// What the layout has added to the position of each cell.
    pub shift: IVec3,
}

/// The error for an asset that does not fit its GPU memory budget. Both sizes are in bytes.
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
    /// The limit for all of a demo's assets together, since addresses have 29 bits.
    pub const MAX_BYTES: u64 = 4 << HYPER_FLIP_SHIFT;

    /// Starts an asset with its header and materials. It may grow to `max_bytes`.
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

    /// The address that the next appended word will have.
    pub(super) fn next_address(&self) -> u32 {
        self.words.len() as u32
    }

    /// Fails with [`NoRoom`] if `more_words` further words would exceed the budget.
    pub(super) fn check_room(&self, more_words: u64) -> Result<()> {
        let needed = self.bytes() + 4 * more_words;
        ensure!(needed <= self.max_bytes, NoRoom { needed, room: self.max_bytes });
        Ok(())
    }

    pub(super) fn begin_frame(&mut self) {
        self.frame_start = self.next_address();
    }

    pub(super) fn end_frame(&mut self, root: u32) {
        self.frames.push(FrameWords { root, first_new_word: self.frame_start, shift: IVec3::ZERO });
    }

    /// The number of words that each frame added.
    pub(super) fn frame_lengths(&self) -> Vec<u32> {
        let starts: Vec<u32> =
            self.frames.iter().map(|frame| frame.first_new_word).chain([self.next_address()]).collect();
        starts.array_windows().map(|[start, end]| end - start).collect()
    }

    /// Sets the header word whose meaning each layout defines.
    pub(super) fn set_layout_parameter(&mut self, value: u32) {
        self.words[HEADER_LAYOUT_PARAMETER as usize] = value;
    }

    /// Appends the colour table, and records its address in the header.
    pub(super) fn append_colors(&mut self, table: &[u32]) -> Result<()> {
        self.check_room(table.len() as u64)?;
        self.words[HEADER_COLORS as usize] = self.next_address();
        self.words.extend(table);
        Ok(())
    }

    /// Appends a material index for each DXT1 block, four to a word. Nothing is stored if all are 0.
    pub(super) fn append_block_materials(&mut self, materials: impl Iterator<Item = u8>) -> Result<()> {
        let mut bytes: Vec<u8> = materials.collect();
        if bytes.iter().any(|&material| material != 0) {
            bytes.resize(bytes.len().next_multiple_of(4), 0);
            self.words[HEADER_BLOCK_MATERIALS as usize] = self.next_address();
            self.words.extend(bytes.as_chunks().0.iter().map(|&four| u32::from_le_bytes(four)));
        }
        self.check_room(0)
    }
}

pub(super) fn material_words(material: &Material) -> [u32; MATERIAL_WORDS as usize] {
    let fractions = [material.metal, material.roughness, material.glass, (material.ior - 1.0) / 3.0];
    [
        u32::from_le_bytes(fractions.map(|fraction| (fraction * 255.0).round() as u8)),
        material.emission.to_bits(),
    ]
}
