//! The asset's colour table. Records hold *entries*, which stand for paints in one of three ways.
//!
//! | Colours | The table holds | An entry is |
//! |---|---|---|
//! | Exact, and few | Paints | An index into the table |
//! | Exact, and so many that a table would not pay | Nothing, and its address is 0 | The paint |
//! | DXT1 | The endpoints of DXT1 blocks | `index << 2 \| selector` |
//!
//! The most used colours come first, since a record's entries are only as wide as its greatest needs.
//!
//! ```text
//!                     31                7     6    5                  0
//! layout parameter   | table's address | is DXT1 | width of any entry |
//! ```

use std::cmp::Reverse;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::super::{colors::Colors, level::Level};
use crate::{
    codec::{
        Packed,
        bits::{index_bits, value_bits},
    },
    constants::{HYPER_BITS_A_STEP, HYPER_COLORS_SHIFT, HYPER_DXT1_FLAG},
};

/// More paints than this get no table. It would save little, and counting them would be slow.
const MAX_PAINTS: usize = 1 << 16;

pub struct ColorTable {
    /// The index of each paint, or of each of the tree's DXT1 blocks. It is `None` if there is no table.
    indices: Option<FxHashMap<u32, u32>>,
    /// The width of the widest entry.
    pub entry_bits: u32,
    /// The number of bits by which a record's entries can be narrowed at a time.
    pub step: u32,
    /// How many low bits of an entry are a DXT1 selector.
    pub selector_bits: u32,
}

impl ColorTable {
    /// Appends the table for the colours of `bricks`, and sets the header's layout parameter.
    pub fn append(bricks: &Level, colors: &Colors, packed: &mut Packed) -> Result<Self> {
        let selector_bits = colors.selector_bits();
        let paint_bits = value_bits(bricks.items().iter().fold(0, |bits, item| bits | item));
        let pays = |uses: &Vec<(u32, u64)>| {
            let entries: u64 = uses.iter().map(|color| color.1).sum();
            let saved_bits = u64::from(paint_bits.saturating_sub(index_bits(uses.len())));
            colors.is_dxt1() || entries * saved_bits > u64::from(u32::BITS) * uses.len() as u64
        };
        let Some(mut uses) = count_uses(bricks, colors).filter(pays) else {
            packed.set_layout_parameter(paint_bits);
            return Ok(Self::new(None, paint_bits, selector_bits));
        };
        uses.sort_unstable_by_key(|&(color, uses)| (Reverse(uses), color));
        let table: Vec<u32> = uses.into_iter().map(|(color, _)| color).collect();

        let entry_bits = index_bits(table.len()) + selector_bits;
        let flag = u32::from(colors.is_dxt1()) * HYPER_DXT1_FLAG;
        packed.set_layout_parameter(packed.next_address() << HYPER_COLORS_SHIFT | flag | entry_bits);
        match colors {
            Colors::Exact => packed.append_colors(&table)?,
            Colors::Dxt1(blocks) => {
                let blocks = || table.iter().map(|&block| blocks[block as usize]);
                packed.append_colors(&Vec::from_iter(blocks().map(|block| block.colors)))?;
                packed.append_block_materials(blocks().map(|block| block.material))?;
            }
        }
        Ok(Self::new(Some(table.into_iter().zip(0..).collect()), entry_bits, selector_bits))
    }

    fn new(indices: Option<FxHashMap<u32, u32>>, entry_bits: u32, selector_bits: u32) -> Self {
        Self { indices, entry_bits, step: 1 + entry_bits / HYPER_BITS_A_STEP, selector_bits }
    }

    /// The entry for an item of a brick.
    pub fn entry(&self, item: u32) -> u32 {
        let Some(indices) = &self.indices else { return item };
        indices[&(item >> self.selector_bits)] << self.selector_bits | item & ((1 << self.selector_bits) - 1)
    }
}

/// Lists each paint or DXT1 block with the number of bricks that have it, unless there are too many paints.
fn count_uses(bricks: &Level, colors: &Colors) -> Option<Vec<(u32, u64)>> {
    // Each colour's count, and the last brick that has it.
    let mut counts = FxHashMap::<u32, (u64, usize)>::default();
    for (id, brick) in bricks.nodes().enumerate() {
        for run in brick.items.chunk_by(|a, b| a == b) {
            let (count, last) = counts.entry(run[0] >> colors.selector_bits()).or_insert((1, id));
            *count += u64::from(std::mem::replace(last, id) != id);
        }
        if counts.len() > MAX_PAINTS && !colors.is_dxt1() {
            return None;
        }
    }
    Some(counts.into_iter().map(|(color, (count, _))| (color, count)).collect())
}
