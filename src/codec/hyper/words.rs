//! The `hyper` layout: the tree as GPU words.
//!
//! ```text
//! node    | mask 0..31 | mask 32..63 | address of a child, for each set bit ...
//!
//! brick   | mask 0..31 | mask 32..63 | bit fields, lowest first, padded to a word:
//!           k: 6 bits | table: k swatches | for each set bit, a table index of ceil(log2 k) bits
//!           k = 0     |                     for each set bit, a swatch
//! ```
//!
//! A swatch indexes the asset's colour table, and the header's shape word is its width in bits. A brick
//! takes whichever form is shorter, so one of a single colour is three words. Children come before
//! their parents and frames come in order, which keeps each subtree together in the cache.

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::{HyperOctree, level::Node};
use crate::{
    codec::{
        Packed,
        bits::{BitWriter, index_bits},
    },
    constants::HYPER_TABLE_LENGTH_BITS,
};

pub fn pack(tree: &HyperOctree, packed: &mut Packed) -> Result<()> {
    let (mut colors, mut swatches) = (Vec::new(), FxHashMap::default());
    for &paint in tree.levels[0].items() {
        swatches.entry(paint).or_insert_with(|| {
            colors.push(paint);
            colors.len() as u32 - 1
        });
    }
    let swatch_bits = index_bits(colors.len());
    packed.set_shape(swatch_bits);
    packed.append_colors(&colors)?;
    packed.levels = tree.levels.len() as u32;

    let addresses = tree.levels.iter().map(|level| vec![None; level.len()]).collect();
    let mut writer = Writer { tree, packed, swatches, swatch_bits, addresses };
    for frame in &tree.frames {
        let root = writer.subtree(tree.levels.len() - 1, frame.root);
        writer.packed.roots.push(root);
        writer.packed.check_room(0)?;
    }
    // The shader reads a bit field as two words.
    packed.words.push(0);
    packed.check_room(0)
}

struct Writer<'a> {
    tree: &'a HyperOctree,
    packed: &'a mut Packed,
    swatches: FxHashMap<u32, u32>,
    swatch_bits: u32,
    /// Of the nodes written so far, by height and id.
    addresses: Vec<Vec<Option<u32>>>,
}

impl Writer<'_> {
    fn subtree(&mut self, height: usize, id: u32) -> u32 {
        if let Some(address) = self.addresses[height][id as usize] {
            return address;
        }
        let Node { mask, items } = self.tree.levels[height].node(id);
        let mut buffer = [0; 64];
        let resolved = &mut buffer[..items.len()];
        for (value, item) in resolved.iter_mut().zip(items) {
            *value = if height == 0 { self.swatches[item] } else { self.subtree(height - 1, *item) };
        }
        let address = self.packed.end();
        self.packed.words.extend([mask as u32, (mask >> 32) as u32]);
        match height {
            0 => write_swatches(resolved, self.swatch_bits, &mut BitWriter::new(&mut self.packed.words)),
            _ => self.packed.words.extend(&*resolved),
        }
        self.addresses[height][id as usize] = Some(address);
        address
    }
}

fn write_swatches(swatches: &[u32], swatch_bits: u32, bits: &mut BitWriter) {
    let mut table = swatches.to_vec();
    table.sort_unstable();
    table.dedup();
    let (count, length, width) = (swatches.len() as u32, table.len() as u32, index_bits(table.len()));
    if length * swatch_bits + count * width < count * swatch_bits {
        bits.push(length, HYPER_TABLE_LENGTH_BITS);
        table.iter().for_each(|&swatch| bits.push(swatch, swatch_bits));
        swatches
            .iter()
            .for_each(|swatch| bits.push(table.partition_point(|entry| entry < swatch) as u32, width));
    } else {
        bits.push(0, HYPER_TABLE_LENGTH_BITS);
        swatches.iter().for_each(|&swatch| bits.push(swatch, swatch_bits));
    }
}

/// The plain decoder that the packing and the shader are tested against.
#[cfg(test)]
pub fn sample(packed: &Packed, frame: usize, cell: glam::UVec3) -> Option<crate::plain::Paint> {
    use crate::{
        codec::bits::read,
        constants::{HEADER_COLORS, HEADER_SHAPE, HYPER_MASK_WORDS},
    };

    let word = |address: u32| packed.words[address as usize];
    let rank = |node: u32, height: u32| {
        let slot = (cell >> (2 * height) & 3).dot(glam::uvec3(1, 4, 16));
        let mask = u64::from(word(node)) | u64::from(word(node + 1)) << 32;
        (mask >> slot & 1 == 1).then(|| (mask & ((1 << slot) - 1)).count_ones())
    };
    let mut node = packed.roots[frame];
    for height in (1..packed.levels).rev() {
        node = word(node + HYPER_MASK_WORDS + rank(node, height)?);
    }
    let (rank, swatch_bits) = (rank(node, 0)?, word(HEADER_SHAPE));
    let fields = &packed.words[(node + HYPER_MASK_WORDS) as usize..];
    let length = read(fields, 0, HYPER_TABLE_LENGTH_BITS);
    let width = index_bits(length as usize);
    let entry = match length {
        0 => rank,
        _ => read(fields, HYPER_TABLE_LENGTH_BITS + length * swatch_bits + rank * width, width),
    };
    let swatch = read(fields, HYPER_TABLE_LENGTH_BITS + entry * swatch_bits, swatch_bits);
    Some(crate::plain::Paint::from_word(word(word(HEADER_COLORS) + swatch)))
}
