//! The `hyper` layout: the tree as GPU words.
//!
//! ```text
//! node    ... a pointer for each set bit, going back | mask 0..31 | mask 32..63 | summary | a pointer for each set bit ...
//!                                                    ^ its address. A step reads one half, and no more
//!
//!            31  30  29  28                  0
//! pointer   | z | y | x |       address       |   a set bit mirrors the child along that axis
//!
//! brick   | mask 0..31 | mask 32..63 | bit fields, lowest first, padded to a word:
//!           k: 6 bits | 0: 1 bit | k swatches | for each set bit, a table index of ceil(log2 k) bits
//!           k: 6 bits | 1: 1 bit | k blocks   | for each set bit, a selector of 2 bits and a table index
//!           0: 6 bits | 0: 1 bit |            | for each set bit, a swatch
//! ```
//!
//! A swatch indexes the colour table's paints. With DXT1 the table has the endpoints of blocks, and a
//! swatch is `block << 2 | selector`. The header's shape word is the width of a swatch, with
//! `HYPER_DXT1_FLAG`. A brick takes its shortest form, so one of a single colour is three words.
//! A summary is two words, for the level of detail: `summary.rs` has their layout.
//! Children come before their parents and frames come in order, which keeps a subtree together in the cache.

use anyhow::Result;

use super::{Colors, HyperOctree, Level, Node, mirror::Mirrored};
use crate::{
    codec::{
        Packed,
        bits::{BitWriter, index_bits},
    },
    constants::{HYPER_DXT1_FLAG, HYPER_TABLE_LENGTH_BITS},
};

pub fn pack(tree: &HyperOctree, packed: &mut Packed) -> Result<()> {
    let swatch_bits = index_bits(tree.colors.len()) + tree.colors.selector_bits();
    match &tree.colors {
        Colors::Exact(paints) => {
            packed.set_shape(swatch_bits);
            packed.append_colors(&paints.iter().map(|paint| paint.to_word()).collect::<Vec<_>>())?;
        }
        Colors::Dxt1(blocks) => {
            packed.set_shape(swatch_bits | HYPER_DXT1_FLAG);
            packed.append_colors(&blocks.iter().map(|block| block.colors).collect::<Vec<_>>())?;
            packed.append_block_materials(blocks.iter().map(|block| block.material))?;
        }
    }
    packed.levels = tree.levels.len() as u32;

    let (levels, roots) = tree.merge_mirrors();
    let addresses = levels.iter().map(|level| vec![None; level.len()]).collect();
    let mut writer = Writer {
        levels: &levels,
        summaries: tree.summarise(&levels),
        packed,
        swatch_bits,
        selector_bits: tree.colors.selector_bits(),
        addresses,
    };
    for root in roots {
        writer.packed.begin_frame();
        let root = writer.pointer(levels.len() - 1, root);
        writer.packed.end_frame(root);
        writer.packed.check_room(1)?;
    }
    // The shader reads a bit field as two words.
    packed.words.push(0);
    Ok(())
}

struct Writer<'a> {
    levels: &'a [Level],
    summaries: Vec<Vec<[u32; 2]>>,
    packed: &'a mut Packed,
    swatch_bits: u32,
    selector_bits: u32,
    /// Of the nodes written so far, by height and id.
    addresses: Vec<Vec<Option<u32>>>,
}

impl Writer<'_> {
    fn pointer(&mut self, height: usize, node: Mirrored) -> u32 {
        Mirrored::new(self.subtree(height, node.target()), node.flips()).0
    }

    fn subtree(&mut self, height: usize, id: u32) -> u32 {
        if let Some(address) = self.addresses[height][id as usize] {
            return address;
        }
        let Node { mask, items } = self.levels[height].node(id);
        let children: Vec<u32> = items
            .iter()
            .filter(|_| height > 0)
            .map(|&child| self.pointer(height - 1, Mirrored(child)))
            .collect();
        let (low, high) = children.split_at(children.len().min((mask as u32).count_ones() as usize));
        self.packed.words.extend(low.iter().rev());
        let address = self.packed.end();
        self.packed.words.extend([mask as u32, (mask >> 32) as u32]);
        if height == 0 {
            self.swatches(items);
        } else {
            self.packed.words.extend(self.summaries[height][id as usize]);
            self.packed.words.extend(high);
        }
        self.addresses[height][id as usize] = Some(address);
        address
    }

    fn swatches(&mut self, swatches: &[u32]) {
        let count = swatches.len() as u32;
        // A table of swatches without their `low` bits, which each voxel then has for itself.
        let tabled = |low: u32| {
            let mut table: Vec<u32> = swatches.iter().map(|swatch| swatch >> low).collect();
            table.sort_unstable();
            table.dedup();
            (
                table.len() as u32 * (self.swatch_bits - low) + count * (index_bits(table.len()) + low),
                table,
                low,
            )
        };
        let forms = (0..=self.selector_bits).step_by(2).map(tabled);
        let shortest = forms.filter(|form| form.0 < count * self.swatch_bits).min_by_key(|form| form.0);

        let mut bits = BitWriter::new(&mut self.packed.words);
        let Some((_, table, low)) = shortest else {
            bits.push(0, HYPER_TABLE_LENGTH_BITS + 1);
            return swatches.iter().for_each(|&swatch| bits.push(swatch, self.swatch_bits));
        };
        bits.push(table.len() as u32, HYPER_TABLE_LENGTH_BITS);
        bits.push(low / 2, 1);
        table.iter().for_each(|&entry| bits.push(entry, self.swatch_bits - low));
        for swatch in swatches {
            bits.push(swatch & ((1 << low) - 1), low);
            bits.push(table.partition_point(|&entry| entry < swatch >> low) as u32, index_bits(table.len()));
        }
    }
}

/// The plain decoder that the packing is tested against. It finds a cell's swatch.
#[cfg(test)]
pub fn sample(packed: &Packed, frame: usize, cell: glam::UVec3) -> Option<u32> {
    use crate::{
        codec::bits::{flip_slot, read},
        constants::{HEADER_SHAPE, HYPER_HEAD_WORDS, HYPER_MASK_WORDS},
    };

    let word = |address: u32| packed.words[address as usize];
    let rank = |node: Mirrored, height: u32| {
        let slot = flip_slot((cell >> (2 * height) & 3).dot(glam::uvec3(1, 4, 16)), node.flips());
        let mask = u64::from(word(node.target())) | u64::from(word(node.target() + 1)) << 32;
        (mask >> slot & 1 == 1).then(|| (mask & ((1 << slot) - 1)).count_ones())
    };
    let mut node = Mirrored(packed.frames[frame].root);
    for height in (1..packed.levels).rev() {
        let rank = rank(node, height)?;
        let low_count = word(node.target()).count_ones();
        let offset = rank.checked_sub(low_count).map_or(!rank, |high| HYPER_HEAD_WORDS + high);
        let child = Mirrored(word(node.target().wrapping_add(offset)));
        node = Mirrored::new(child.target(), child.flips() ^ node.flips());
    }
    let rank = rank(node, 0)?;
    let swatch_bits = word(HEADER_SHAPE) & !HYPER_DXT1_FLAG;
    let fields = &packed.words[(node.target() + HYPER_MASK_WORDS) as usize..];
    let length = read(fields, 0, HYPER_TABLE_LENGTH_BITS);
    let low = 2 * read(fields, HYPER_TABLE_LENGTH_BITS, 1);
    let table = HYPER_TABLE_LENGTH_BITS + 1;
    let entry_bits = swatch_bits - low;
    let width = low + index_bits(length as usize);
    let own =
        if length == 0 { rank } else { read(fields, table + length * entry_bits + rank * width, width) };
    Some(read(fields, table + (own >> low) * entry_bits, entry_bits) << low | own & ((1 << low) - 1))
}
