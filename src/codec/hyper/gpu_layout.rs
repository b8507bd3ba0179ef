//! The GPU layout of the Hyper Octree, `--layout hyper`. `codec/packed.rs` describes the header before it.
//!
//! ```text
//! node    | pointers for slots 31..0 | mask 0..31 | mask 32..63 | summary | pointers for slots 32..63 |
//!                                    ^ the node's address
//!
//!            31  30  29  28                  0
//! pointer   | z | y | x |       address       |   a set bit mirrors the child along that axis
//!
//! brick   | mask 0..31 | mask 32..63 | bit fields, lowest first, padded to a word:
//!           k: 6 bits | 0: 1 bit | k colour indices | for each voxel, a palette index of ceil(log2 k) bits
//!           k: 6 bits | 1: 1 bit | k DXT1 blocks    | for each voxel, a 2-bit selector and a palette index
//!           0: 6 bits | 0: 1 bit |                  | for each voxel, a colour index
//! ```
//!
//! A node has pointers only for its occupied slots. Those of the low half of the mask run backwards from the
//! node's address, so a traversal step finds its pointer from one half of the mask alone. The summary is two
//! words for level of detail, and `summary.rs` has its bit diagram.
//!
//! A brick is stored in the shortest of the three forms above. The first two have a local palette of `k`
//! entries, and `HYPER_PALETTE_LENGTH_BITS` is the width of `k`. A brick of a single colour takes three words.
//!
//! A colour index picks a paint from the asset's colour table. With DXT1, the table holds the endpoints of
//! blocks, and a colour index is `block << 2 | selector`. The header's layout parameter is the width of a
//! colour index in bits, plus `HYPER_DXT1_FLAG` for DXT1.
//!
//! Children are written before their parents, and frames in order, which keeps a subtree together in the
//! cache.

use anyhow::Result;

use super::{
    colors::Colors,
    level::{Level, Node},
    mirror::MirroredRef,
    tree::HyperOctree,
};
use crate::{
    codec::{
        Packed,
        bits::{BitWriter, index_bits},
        dxt1::SELECTOR_BITS,
    },
    constants::{HYPER_DXT1_FLAG, HYPER_PALETTE_LENGTH_BITS},
};

impl HyperOctree {
    /// The size of the tree in the `hyper` layout.
    pub fn gpu_bytes(&self) -> Result<u64> {
        let mut packed = Packed::new(&self.materials, Packed::MAX_BYTES);
        pack(self, &mut packed)?;
        Ok(packed.bytes())
    }
}

/// Appends the colour table and the nodes of every frame to `packed`.
pub fn pack(tree: &HyperOctree, packed: &mut Packed) -> Result<()> {
    let is_exact = !tree.colors.is_dxt1();
    let paints: indexmap::IndexSet<u32> =
        tree.levels[0].items().iter().copied().filter(|_| is_exact).collect();
    let entries = if let Colors::Dxt1(blocks) = &tree.colors { blocks.len() } else { paints.len() };
    let color_bits = index_bits(entries) + tree.colors.selector_bits();
    match &tree.colors {
        Colors::Exact => {
            packed.set_layout_parameter(color_bits);
            packed.append_colors(&Vec::from_iter(paints.iter().copied()))?;
        }
        Colors::Dxt1(blocks) => {
            packed.set_layout_parameter(color_bits | HYPER_DXT1_FLAG);
            packed.append_colors(&blocks.iter().map(|block| block.colors).collect::<Vec<_>>())?;
            packed.append_block_materials(blocks.iter().map(|block| block.material))?;
        }
    }
    packed.levels = tree.levels.len() as u32;

    let (levels, roots) = tree.merge_mirrors();
    let addresses = levels.iter().map(|level| vec![None; level.len()]).collect();
    let mut writer = Writer {
        levels: &levels,
        paints,
        summaries: tree.summarise(&levels),
        packed,
        color_bits,
        selector_bits: tree.colors.selector_bits(),
        addresses,
    };
    for root in roots {
        writer.packed.begin_frame();
        let root = writer.pointer(levels.len() - 1, root);
        writer.packed.end_frame(root);
        writer.packed.check_room(1)?;
    }
    // The shader always reads a bit field as two words, so the last field needs a word after it.
    packed.words.push(0);
    Ok(())
}

struct Writer<'a> {
    levels: &'a [Level],
    paints: indexmap::IndexSet<u32>,
    summaries: Vec<Vec<[u32; 2]>>,
    packed: &'a mut Packed,
    /// The width of a colour index, including its selector.
    color_bits: u32,
    selector_bits: u32,
    /// The address of each node that has been written, by height and id.
    addresses: Vec<Vec<Option<u32>>>,
}

impl Writer<'_> {
    /// Writes a subtree if it is new, and returns a pointer to it.
    fn pointer(&mut self, height: usize, node: MirroredRef) -> u32 {
        MirroredRef::new(self.subtree(height, node.target()), node.flips()).0
    }

    /// Writes a subtree if it is new, and returns its address.
    fn subtree(&mut self, height: usize, id: u32) -> u32 {
        if let Some(address) = self.addresses[height][id as usize] {
            return address;
        }
        let Node { mask, items } = self.levels[height].node(id);
        let children: Vec<u32> = items
            .iter()
            .filter(|_| height > 0)
            .map(|&child| self.pointer(height - 1, MirroredRef(child)))
            .collect();
        let (low, high) = children.split_at(children.len().min((mask as u32).count_ones() as usize));
        self.packed.words.extend(low.iter().rev());
        let address = self.packed.next_address();
        self.packed.words.extend([mask as u32, (mask >> 32) as u32]);
        if height == 0 {
            let index = |item: &u32| self.paints.get_index_of(item).map_or(*item, |index| index as u32);
            self.brick_colors(&items.iter().map(index).collect::<Vec<_>>());
        } else {
            self.packed.words.extend(self.summaries[height][id as usize]);
            self.packed.words.extend(high);
        }
        self.addresses[height][id as usize] = Some(address);
        address
    }

    /// Writes the bit fields of a brick, in the shortest form.
    fn brick_colors(&mut self, colors: &[u32]) {
        let count = colors.len() as u32;
        // Builds a palette of the colour indices less their low `selector_bits`, which each voxel stores
        // itself. Returns the form's size in bits first.
        let with_palette = |selector_bits: u32| {
            let mut palette: Vec<u32> = colors.iter().map(|color| color >> selector_bits).collect();
            palette.sort_unstable();
            palette.dedup();
            (
                palette.len() as u32 * (self.color_bits - selector_bits)
                    + count * (index_bits(palette.len()) + selector_bits),
                palette,
                selector_bits,
            )
        };
        // The candidates are a palette of whole colour indices and, with DXT1, a palette of blocks.
        let forms = (0..=self.selector_bits).step_by(SELECTOR_BITS as usize).map(with_palette);
        let shortest = forms.filter(|form| form.0 < count * self.color_bits).min_by_key(|form| form.0);

        let mut bits = BitWriter::new(&mut self.packed.words);
        let Some((_, palette, selector_bits)) = shortest else {
            bits.push(0, HYPER_PALETTE_LENGTH_BITS + 1);
            return colors.iter().for_each(|&color| bits.push(color, self.color_bits));
        };
        bits.push(palette.len() as u32, HYPER_PALETTE_LENGTH_BITS);
        bits.push(selector_bits / SELECTOR_BITS, 1);
        palette.iter().for_each(|&entry| bits.push(entry, self.color_bits - selector_bits));
        for color in colors {
            bits.push(color & ((1 << selector_bits) - 1), selector_bits);
            bits.push(
                palette.partition_point(|&entry| entry < color >> selector_bits) as u32,
                index_bits(palette.len()),
            );
        }
    }
}

/// The reference decoder for this layout. Returns the item of a cell, or `None` if the cell is empty.
#[cfg(test)]
pub fn sample(packed: &Packed, frame: usize, cell: glam::UVec3) -> Option<u32> {
    use crate::{
        codec::bits::{flip_slot, read},
        constants::{HEADER_LAYOUT_PARAMETER, HYPER_HEAD_WORDS, HYPER_MASK_WORDS},
    };

    let word = |address: u32| packed.words[address as usize];
    // The number of occupied slots before the cell's own, if that is occupied.
    let rank = |node: MirroredRef, height: u32| {
        let slot = flip_slot((cell >> (2 * height) & 3).dot(glam::uvec3(1, 4, 16)), node.flips());
        let mask = u64::from(word(node.target())) | u64::from(word(node.target() + 1)) << 32;
        (mask >> slot & 1 == 1).then(|| (mask & ((1 << slot) - 1)).count_ones())
    };
    let mut node = MirroredRef(packed.frames[frame].root);
    for height in (1..packed.levels).rev() {
        let rank = rank(node, height)?;
        let low_count = word(node.target()).count_ones();
        // `!rank` is `-1 - rank`, since the low half's pointers run backwards from the node's address.
        let offset = rank.checked_sub(low_count).map_or(!rank, |high| HYPER_HEAD_WORDS + high);
        let child = MirroredRef(word(node.target().wrapping_add(offset)));
        node = MirroredRef::new(child.target(), child.flips() ^ node.flips());
    }
    let rank = rank(node, 0)?;
    let color_bits = word(HEADER_LAYOUT_PARAMETER) & !HYPER_DXT1_FLAG;
    let fields = &packed.words[(node.target() + HYPER_MASK_WORDS) as usize..];
    let palette_length = read(fields, 0, HYPER_PALETTE_LENGTH_BITS);
    let selector_bits = SELECTOR_BITS * read(fields, HYPER_PALETTE_LENGTH_BITS, 1);
    let palette_offset = HYPER_PALETTE_LENGTH_BITS + 1;
    let entry_bits = color_bits - selector_bits;
    let width = selector_bits + index_bits(palette_length as usize);
    let voxel_bits = if palette_length == 0 {
        rank
    } else {
        read(fields, palette_offset + palette_length * entry_bits + rank * width, width)
    };
    let index = read(fields, palette_offset + (voxel_bits >> selector_bits) * entry_bits, entry_bits)
        << selector_bits
        | voxel_bits & ((1 << selector_bits) - 1);
    let is_dxt1 = word(HEADER_LAYOUT_PARAMETER) & HYPER_DXT1_FLAG != 0;
    Some(if is_dxt1 { index } else { word(word(crate::constants::HEADER_COLORS) + index) })
}
