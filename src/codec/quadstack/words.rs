//! A QuadStack as the GPU reads it. The header's shape is the address of its size: `x | y << 16`, then z. Its colour
//! table has four words for each label: a paint, a material, and an opacity that is 0 if it is hidden.
//!
//! ```text
//! gstack        the number of intervals; then each interval, with the address of its top between it and the next
//! interval      a label's index, or LAYERS_WILDCARD | the address of a wildcard
//! wildcard      a bit for each class of label in it; then the addresses of four gstacks, which may be 0
//! heightfield   a min-max mipmap. A level with n squares starts at word n, and each is `min | max << 16`.
//!               After the finest, with n blocks of 8 x 8, word 2n on has the address of each block's heights
//! heights       each less the block's min, in the fewest bits that hold max - min
//! ```
//!
//! As a dense grid, the root is a label's index for each cell instead, in 8 or 16 bits.

use anyhow::Result;
use glam::{UVec2, UVec3, Vec3Swizzles};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{Gstack, Interval, QuadStack, Square, quadrants};
use crate::{
    codec::{
        Packed,
        bits::{BitWriter, index_bits},
        packed::material_words,
    },
    constants::{LAYERS_BLOCK_LEVEL, LAYERS_WILDCARD},
    geometry::{Paint, Style, cell_count, cell_index, cells_of},
};

/// The paper's Table 2, in bytes.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Breakdown {
    /// The quadtree, the intervals and the styles.
    pub attributes: u64,
    pub raw_heightfields: u64,
    pub heightfields: u64,
    /// Their finest level is also the base of each block.
    pub mipmaps: u64,
}

pub fn style_words(style: &Style) -> [u32; 4] {
    let [shares, emission] = material_words(&style.material);
    let opacity = if style.visible { style.opacity } else { 0.0 };
    [Paint { rgb: style.color, material: 0 }.to_word(), shares, emission, opacity.to_bits()]
}

impl QuadStack {
    /// Labels fall into 32 classes. The first, which is most often empty space, has one to itself.
    pub fn class_bit(index: usize) -> u32 {
        index.checked_sub(1).map_or(1, |rest| 2 << (rest % 31))
    }

    pub fn pack(&self, max_bytes: u64) -> Result<Packed> {
        Ok(self.pack_and_count(max_bytes)?.0)
    }

    pub fn pack_and_count(&self, max_bytes: u64) -> Result<(Packed, Breakdown)> {
        let square = Square::root(self.size);
        let mut packer = Packer {
            stack: self,
            packed: self.header(max_bytes)?,
            known: FxHashMap::default(),
            sizes: Breakdown::default(),
        };
        let (root, _) = packer.gstack(&self.root, square)?;
        let Packer { mut packed, sizes, .. } = packer;
        packed.end_frame(root);
        let attributes = packed.bytes() - sizes.heightfields - sizes.mipmaps;
        Ok((packed, Breakdown { attributes, ..sizes }))
    }

    /// The baseline.
    pub fn pack_dense(&self, max_bytes: u64) -> Result<Packed> {
        let mut packed = self.header(max_bytes)?;
        let width = if self.styles.len() > 256 { 2 } else { 1 };
        let root = packed.end();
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
        packed.set_shape(packed.end());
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
    /// Equal blocks of heights are stored once.
    known: FxHashMap<Vec<u32>, u32>,
    sizes: Breakdown,
}

impl Packer<'_> {
    fn append(&mut self, words: &[u32]) -> Result<u32> {
        self.packed.check_room(words.len() as u64)?;
        self.packed.words.extend(words);
        Ok(self.packed.end() - words.len() as u32)
    }

    /// Returns its address and its classes.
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
                        let (address, own) = self.gstack(child, quadrant)?;
                        (wildcard[0], wildcard[1 + index]) = (wildcard[0] | own, address);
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

    fn heightfield(&mut self, heights: &[u16], square: Square) -> Result<u32> {
        let finest = square.level.min(LAYERS_BLOCK_LEVEL);
        let extent = square.size.map(|side| index_bits(side as usize));
        let counts = |level: u32| extent.map(|bits| 1 << bits.saturating_sub(level));
        let slot = |level: u32, place: UVec2| {
            (counts(level).element_product() + place.y * counts(level).x + place.x) as usize
        };
        let blocks = counts(finest).element_product() as usize;
        let mut ranges = vec![[u16::MAX, 0]; 2 * blocks];
        let mut addresses = vec![0; blocks];
        for place in
            cells_of(square.size.map(|side| side.div_ceil(1 << finest)).extend(1)).map(Vec3Swizzles::xy)
        {
            let height = |within: UVec3| {
                heights[square.index(square.corner + ((place << finest) + within.xy()).min(square.size - 1))]
            };
            let block: Vec<u16> = cells_of(UVec2::splat(1 << finest).extend(1)).map(height).collect();
            let [min, max] =
                block.iter().fold([u16::MAX, 0], |[min, max], &height| [min.min(height), max.max(height)]);
            for level in finest..=square.level {
                let range = &mut ranges[slot(level, place >> (level - finest))];
                *range = [range[0].min(min), range[1].max(max)];
            }
            let mut words = Vec::new();
            let mut writer = BitWriter::new(&mut words);
            block.iter().for_each(|height| {
                writer.push((height - min).into(), index_bits(usize::from(max - min) + 1))
            });
            if !self.known.contains_key(&words) {
                self.sizes.heightfields += 4 * words.len() as u64;
                let address = self.append(&words)?;
                self.known.insert(words.clone(), address);
            }
            addresses[slot(finest, place) - blocks] = self.known[&words];
        }
        self.sizes.raw_heightfields += 2 * heights.len() as u64;
        self.sizes.heightfields += 4 * blocks as u64;
        self.sizes.mipmaps += 4 * (2 * blocks as u64 - 1);
        // Word 0 is never read, so it is left out.
        let words: Vec<u32> = ranges[1..]
            .iter()
            .map(|&[min, max]| u32::from(min) | u32::from(max) << 16)
            .chain(addresses)
            .collect();
        Ok(self.append(&words)? - 1)
    }
}
