//! The reference decoder for this layout, which reads nothing but the packed words.

use std::ops::Range;

use glam::{UVec3, uvec3};

use super::{super::mirror::MirroredRef, masks::Orientation};
use crate::{
    codec::{
        Packed,
        bits::{flip_slot, index_bits, read},
        dxt1::{Endpoints, SELECTOR_BITS, SELECTOR_MASK},
    },
    constants::{
        HEADER_BLOCK_MATERIALS, HEADER_LAYOUT_PARAMETER, HYPER_BITS_A_STEP, HYPER_COLORS_SHIFT,
        HYPER_DEFAULT_BITS, HYPER_DISTANCE_BITS, HYPER_DXT1_FLAG, HYPER_FORM_BITS, HYPER_FORM_BLOCKS,
        HYPER_FORM_DIRECT, HYPER_FORM_SPARSE, HYPER_FORMAT_BITS, HYPER_HEAD_WORDS, HYPER_MASK_WORDS,
        HYPER_MAX_OFFSET, HYPER_REACH_BITS, HYPER_REFERENCE_BITS, HYPER_REUSED_FLAG, HYPER_ROTATION_SHIFT,
    },
    geometry::Paint,
};

/// What a ray that hits a cell can find out.
#[derive(Debug, PartialEq)]
pub struct Sample {
    pub paint: Paint,
    pub is_reused: bool,
    /// The summaries of the nodes that hold the cell, from the root down.
    pub summaries: Vec<[u32; 2]>,
}

/// Looks a cell up, and returns `None` if it is empty.
pub fn sample(packed: &Packed, frame: usize, cell: UVec3) -> Option<Sample> {
    let words = Words(&packed.words);
    let cell = cell.wrapping_add_signed(packed.frames[frame].shift);
    if cell.max_element() >= 1 << (2 * packed.levels) {
        return None;
    }
    let slot = |height: u32, flips| flip_slot((cell >> (2 * height) & 3).dot(uvec3(1, 4, 16)), flips);
    let mut node = MirroredRef(packed.frames[frame].root);
    let mut summaries = vec![words.summary(node.target())];
    for height in (2..packed.levels).rev() {
        let child = words.child(node.target(), slot(height, node.flips()))?;
        let pointer = MirroredRef(words.link(node.target(), child, u32::BITS));
        node = MirroredRef::new(pointer.target(), pointer.flips() ^ node.flips());
        summaries.push(words.summary(node.target()));
    }
    let sector = node.target();
    let brick = words.child(sector, slot(1, node.flips()))?;
    let reference = words.link(sector, brick, HYPER_REFERENCE_BITS);
    let flips = node.flips() ^ MirroredRef(reference << HYPER_REFERENCE_BITS).flips();
    let rotation = reference >> HYPER_ROTATION_SHIFT & 3;
    let offset = reference & HYPER_MAX_OFFSET;
    let mask = if rotation == 0 { sector - offset } else { offset };
    let voxel = words.child(mask, Orientation { flips, rotation }.stored_slot(slot(0, 0)))?;
    Some(Sample {
        paint: words.paint(words.entry(sector, brick, voxel)),
        is_reused: sector < packed.frames[frame].first_new_word || reference & HYPER_REUSED_FLAG != 0,
        summaries,
    })
}

/// An occupied slot, within its half of a mask.
#[derive(Clone, Copy)]
struct Child {
    is_high: bool,
    /// The number of occupied slots of the half that come before it, and that there are in all.
    rank: u32,
    count: u32,
}

impl Child {
    /// The position of field `index` in a list that starts `skip` bits from `middle`, and runs away from it.
    fn field(self, middle: &Range<u32>, skip: u32, width: u32, index: u32) -> u32 {
        if self.is_high {
            middle.end + skip + index * width
        } else {
            middle.start - skip - (index + 1) * width
        }
    }
}

/// The bits of a node's head.
fn head(node: u32) -> Range<u32> {
    32 * node..32 * (node + HYPER_HEAD_WORDS)
}

struct Words<'a>(&'a [u32]);

impl Words<'_> {
    fn word(&self, address: u32) -> u32 {
        self.0[address as usize]
    }

    fn field(&self, position: u32, width: u32) -> u32 {
        read(self.0, position, width)
    }

    /// 0 if a bit is clear, and otherwise the number of bits from `first` up to it that are set.
    fn sparse_index(&self, first: u32, bit: u32) -> u32 {
        self.field(first + bit, 1) * self.field(first, bit + 1).count_ones()
    }

    fn summary(&self, node: u32) -> [u32; 2] {
        let color_bits = HYPER_DEFAULT_BITS + HYPER_REACH_BITS;
        [
            self.word(node + HYPER_MASK_WORDS),
            self.word(node + HYPER_MASK_WORDS + 1) >> color_bits << color_bits,
        ]
    }

    /// Looks a slot up in the mask at an address.
    fn child(&self, mask: u32, slot: u32) -> Option<Child> {
        let half = 32 * (mask + slot / 32);
        let rank = self.sparse_index(half, slot % 32).checked_sub(1)?;
        Some(Child { is_high: slot >= 32, rank, count: self.field(half, 32).count_ones() })
    }

    /// The child's pointer or reference.
    fn link(&self, node: u32, child: Child, width: u32) -> u32 {
        self.field(child.field(&head(node), 0, width, child.rank), width)
    }

    fn entry(&self, sector: u32, brick: Child, voxel: Child) -> u32 {
        let (head, references) = (head(sector), brick.count * HYPER_REFERENCE_BITS);
        let reach = self.field(head.end - 32, HYPER_REACH_BITS);
        let flags = || brick.field(&head, references, brick.count, 0);
        let number = if reach == 0 { 0 } else { self.sparse_index(flags(), brick.rank) };
        if number == 0 {
            return self.field(head.end - 32 + HYPER_REACH_BITS, HYPER_DEFAULT_BITS);
        }
        let width = HYPER_FORMAT_BITS + HYPER_DISTANCE_BITS + reach;
        let descriptor = self.field(brick.field(&head, references + brick.count, width, number - 1), width);
        let format = descriptor % (1 << HYPER_FORMAT_BITS);
        self.record_entry(head.start - (descriptor >> HYPER_FORMAT_BITS), format, voxel)
    }

    fn record_entry(&self, record: u32, format: u32, voxel: Child) -> u32 {
        let (form, narrowing) = (format % (1 << HYPER_FORM_BITS), format >> HYPER_FORM_BITS);
        let parameter = self.word(HEADER_LAYOUT_PARAMETER);
        let widest = parameter % HYPER_DXT1_FLAG;
        let width = widest - narrowing * (1 + widest / HYPER_BITS_A_STEP);
        match form {
            HYPER_FORM_DIRECT => self.field(voxel.field(&(record..record), 0, width, voxel.rank), width),
            HYPER_FORM_SPARSE => {
                let middle = record..record + width;
                let number = self.sparse_index(voxel.field(&middle, 0, voxel.count, 0), voxel.rank);
                let own = number.checked_sub(1).map(|index| voxel.field(&middle, voxel.count, width, index));
                self.field(own.unwrap_or(record), width)
            }
            _ => {
                let has_blocks = parameter & HYPER_DXT1_FLAG != 0 && form >= HYPER_FORM_BLOCKS;
                let (first, selector_bits) =
                    if has_blocks { (HYPER_FORM_BLOCKS, SELECTOR_BITS) } else { (0, 0) };
                let (length, width) = (form - first + 1, width - selector_bits);
                let index_bits = index_bits(length as usize) + selector_bits;
                let palette = record..record + length * width;
                let index = self.field(voxel.field(&palette, 0, index_bits, voxel.rank), index_bits);
                let entry = self.field(record + (index >> selector_bits) * width, width);
                (entry << selector_bits) + index % (1 << selector_bits)
            }
        }
    }

    fn paint(&self, entry: u32) -> Paint {
        let parameter = self.word(HEADER_LAYOUT_PARAMETER);
        let table = parameter >> HYPER_COLORS_SHIFT;
        if parameter & HYPER_DXT1_FLAG == 0 {
            return Paint::from_word(if table == 0 { entry } else { self.word(table + entry) });
        }
        let (block, materials) = (entry >> SELECTOR_BITS, self.word(HEADER_BLOCK_MATERIALS));
        let material = if materials == 0 { 0 } else { self.field(32 * materials + 8 * block, 8) as u8 };
        Endpoints { colors: self.word(table + block), material }.paints()[(entry & SELECTOR_MASK) as usize]
    }
}
