//! The GPU layout of a QuadStack. The header of `codec/packed.rs` has the addresses of the size, as its
//! layout parameter, and of the styles, as its colour table.
//!
//! ```text
//! size          2 words: `x | y << 16`, then `z | (label count - 1) << 16`
//! style         4 words for each label: a paint, a material in two, and a float opacity that is 0 if hidden
//! gstack        the interval count; then the intervals, with the address of a heightfield between each two
//! interval      a label's index, or `LAYERS_WILDCARD | address` of a wildcard
//! wildcard      5 words: a bit for each class of label inside, then each quadrant's gstack address, or 0
//! heightfield   a min-max mipmap. The level with n squares starts at word n, and a square is `min | max << 16`.
//!               The finest level has n blocks of 8 x 8 columns. From word 2n on are their heights' addresses
//! heights       for each column of a block, height - min, in the fewest bits that hold max - min
//! ```
//!
//! The heightfield between two intervals is the top of the lower one. In the dense baseline, the root is
//! instead a grid with a label's index for each cell, in 8 or 16 bits.

use anyhow::Result;
use glam::{UVec2, UVec3, Vec3Swizzles};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{
    square::Square,
    tree::{Gstack, Interval, QuadStack, quadrants},
};
use crate::{
    codec::{
        Packed,
        bits::{BitWriter, index_bits},
        packed::material_words,
    },
    constants::{LAYERS_BLOCK_LEVEL, LAYERS_WILDCARD},
    geometry::{Paint, Style, cell_count, cell_index, cells_of},
};

/// The GPU size of each part of a QuadStack, in bytes, as in the paper's Table 2.
#[derive(Clone, Copy, Default, Serialize)]
pub struct SizeBreakdown {
    /// The quadtree, the intervals and the styles.
    pub attributes: u64,
    /// What the heightfields would take uncompressed, at 16 bits a height.
    pub raw_heightfields: u64,
    /// The packed heights, and the addresses of their blocks.
    pub heightfields: u64,
    /// The min-max mipmaps. Their finest level also holds the base height of each block.
    pub mipmaps: u64,
}

/// Packs one label's style.
pub fn style_words(style: &Style) -> [u32; 4] {
    let [fractions, emission] = material_words(&style.material);
    let opacity = if style.visible { style.opacity } else { 0.0 };
    [Paint { rgb: style.color, material: 0 }.to_word(), fractions, emission, opacity.to_bits()]
}

impl QuadStack {
    /// The bit of a label's class in a wildcard's mask, by which rays skip wildcards with nothing visible.
    /// There are 32 classes. The first label is usually empty space, so it has a class to itself.
    pub fn class_bit(index: usize) -> u32 {
        index.checked_sub(1).map_or(1, |rest| 2 << (rest % 31))
    }

    /// Lays the volume out for the GPU, or fails if that needs more than `max_bytes`.
    pub fn pack(&self, max_bytes: u64) -> Result<Packed> {
        Ok(self.pack_and_count(max_bytes)?.0)
    }

    /// Like [`Self::pack`], and also returns the size of each part.
    pub fn pack_and_count(&self, max_bytes: u64) -> Result<(Packed, SizeBreakdown)> {
        let square = Square::root(self.size);
        let mut packer = Packer {
            stack: self,
            packed: self.header(max_bytes)?,
            block_addresses: FxHashMap::default(),
            sizes: SizeBreakdown::default(),
        };
        let (root, _) = packer.gstack(&self.root, square)?;
        let Packer { mut packed, sizes, .. } = packer;
        packed.end_frame(root);
        let attributes = packed.bytes() - sizes.heightfields - sizes.mipmaps;
        Ok((packed, SizeBreakdown { attributes, ..sizes }))
    }

    /// Lays the volume out as a dense grid, which is the baseline for comparisons.
    pub fn pack_dense(&self, max_bytes: u64) -> Result<Packed> {
        let mut packed = self.header(max_bytes)?;
        let width = if self.styles.len() > 256 { 2 } else { 1 };
        let root = packed.next_address();
        let length = (cell_count(self.size) * width).div_ceil(4);
        packed.check_room(length as u64)?;
        packed.words.resize(root as usize + length, 0);
        for column in cells_of(self.size.with_z(1)) {
            for (label, span) in self.stack(column.xy(), 0..self.size.z).spans() {
                let index = self.label_index(label) as u32;
                for byte in span.map(|z| width * cell_index(column.with_z(z.into()), self.size)) {
                    packed.words[root as usize + byte / 4] |= index << (byte % 4 * 8);
                }
            }
        }
        packed.end_frame(root);
        Ok(packed)
    }

    fn header(&self, max_bytes: u64) -> Result<Packed> {
        let mut packed = Packed::new(&[], max_bytes);
        let UVec3 { x, y, z } = self.size;
        packed.set_layout_parameter(packed.next_address());
        packed.words.extend([x | y << 16, z | (self.styles.len() as u32 - 1) << 16]);
        packed.append_colors(
            &self.styles.iter().flat_map(|(_, style)| style_words(style)).collect::<Vec<_>>(),
        )?;
        packed.levels = Square::root(self.size).level;
        Ok(packed)
    }
}

struct Packer<'a> {
    stack: &'a QuadStack,
    packed: Packed,
    /// The address of each distinct block of packed heights, so that equal blocks are stored once.
    block_addresses: FxHashMap<Vec<u32>, u32>,
    sizes: SizeBreakdown,
}

impl Packer<'_> {
    /// Appends words, and returns their address.
    fn append(&mut self, words: &[u32]) -> Result<u32> {
        self.packed.check_room(words.len() as u64)?;
        self.packed.words.extend(words);
        Ok(self.packed.next_address() - words.len() as u32)
    }

    /// Writes a gstack and everything below it. Returns its address, and the class bits of the labels in it.
    fn gstack(&mut self, gstack: &Gstack, square: Square) -> Result<(u32, u32)> {
        let (mut words, mut classes) = (vec![gstack.intervals.len() as u32], 0);
        for (index, interval) in gstack.intervals.iter().enumerate() {
            words.push(match interval {
                Interval::Terminal(label) => {
                    classes |= QuadStack::class_bit(self.stack.label_index(*label));
                    self.stack.label_index(*label) as u32
                }
                Interval::Wildcard(children) => {
                    let mut wildcard = [0; 5];
                    for (index, child, quadrant) in quadrants(children, square) {
                        let (address, child_classes) = self.gstack(child, quadrant)?;
                        (wildcard[0], wildcard[1 + index]) = (wildcard[0] | child_classes, address);
                    }
                    classes |= wildcard[0];
                    LAYERS_WILDCARD | self.append(&wildcard)?
                }
            });
            words.extend(
                gstack.top(index, square).map(|heights| self.heightfield(heights, square)).transpose()?,
            );
        }
        Ok((self.append(&words)?, classes))
    }

    /// Writes a heightfield's blocks and its min-max mipmap, and returns the mipmap's address.
    fn heightfield(&mut self, heights: &[u16], square: Square) -> Result<u32> {
        let finest = square.level.min(LAYERS_BLOCK_LEVEL);
        let extent = square.size.map(|side| index_bits(side as usize));
        let counts = |level: u32| extent.map(|bits| 1 << bits.saturating_sub(level));
        let slot = |level: u32, position: UVec2| {
            (counts(level).element_product() + position.y * counts(level).x + position.x) as usize
        };
        let blocks = counts(finest).element_product() as usize;
        let mut ranges = vec![[u16::MAX, 0]; 2 * blocks];
        let mut addresses = vec![0; blocks];
        for position in
            cells_of(square.size.map(|side| side.div_ceil(1 << finest)).extend(1)).map(Vec3Swizzles::xy)
        {
            let height = |within: UVec3| {
                heights
                    [square.index(square.corner + ((position << finest) + within.xy()).min(square.size - 1))]
            };
            let block: Vec<u16> = cells_of(UVec2::splat(1 << finest).extend(1)).map(height).collect();
            let [min, max] =
                block.iter().fold([u16::MAX, 0], |[min, max], &height| [min.min(height), max.max(height)]);
            for level in finest..=square.level {
                let range = &mut ranges[slot(level, position >> (level - finest))];
                *range = [range[0].min(min), range[1].max(max)];
            }
            let mut words = Vec::new();
            let mut writer = BitWriter::new(&mut words);
            block.iter().for_each(|height| {
                writer.push((height - min).into(), index_bits(usize::from(max - min) + 1))
            });
            if !self.block_addresses.contains_key(&words) {
                self.sizes.heightfields += 4 * words.len() as u64;
                let address = self.append(&words)?;
                self.block_addresses.insert(words.clone(), address);
            }
            addresses[slot(finest, position) - blocks] = self.block_addresses[&words];
        }
        self.sizes.raw_heightfields += 2 * heights.len() as u64;
        self.sizes.heightfields += 4 * blocks as u64;
        self.sizes.mipmaps += 4 * (2 * blocks as u64 - 1);
        // The mipmap starts at word 1, so word 0 is not stored, and the address is one less.
        let words: Vec<u32> = ranges[1..]
            .iter()
            .map(|&[min, max]| u32::from(min) | u32::from(max) << 16)
            .chain(addresses)
            .collect();
        Ok(self.append(&words)? - 1)
    }
}
