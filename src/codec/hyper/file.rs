//! The file layout: writes and reads the DAG as the payload of a `.reel` file. `docs/reel.md` specifies it.
//!
//! Levels are written from the roots down, and nodes and colours are numbered in the order of their first
//! reference. So the bytes do not depend on the ids that the encoder assigned, and most references are
//! [`NEW`].

use anyhow::{Context, Result, bail, ensure};

use super::{
    colors::Colors,
    level::{Level, Node},
    tree::HyperOctree,
};
use crate::{
    codec::{
        ByteReader, ByteWriter,
        dxt1::{Endpoints, Order, SELECTOR_BITS, SELECTOR_MASK, Sort},
    },
    constants::HYPER_MAX_LEVELS,
    geometry::{MAX_FRAMES, Paint},
};

/// The code of a reference to something that its list has not referred to before.
const NEW: u32 = 0;
/// The code of a reference that is equal to the one before it.
const REPEAT: u32 = 1;
/// Any other reference is this plus the number of its target.
const FIRST_ID: u32 = 2;

impl HyperOctree {
    /// Appends the tree to a file's payload.
    pub fn write(&self, out: &mut ByteWriter) {
        // The colour coding is 0 for exact and 1 for DXT1. The sort order is 0 for `auto`.
        out.put([
            u8::from(matches!(self.colors, Colors::Dxt1(_))),
            self.sort.0.map_or(0, |order| order as u8),
        ]);
        out.materials(&self.materials);
        out.varint(self.levels.len() as u32);
        out.varint(self.frames.len() as u32);

        let mut referenced = write_references(out, self.frames.iter().map(|frame| frame.root));
        let mut color_indices = Vec::new();
        for (height, level) in self.levels.iter().enumerate().rev() {
            let nodes = referenced.iter().map(|&id| level.node(id));
            nodes.clone().for_each(|node| out.put(node.mask.to_le_bytes()));
            let items = nodes.flat_map(|node| node.items).copied();
            // With DXT1, a brick's references name only the block. The selectors follow them, a byte for each voxel.
            let shift = if height == 0 { self.colors.selector_bits() } else { 0 };
            if shift > 0 {
                color_indices = items.clone().collect();
            }
            referenced = write_references(out, items.map(|item| item >> shift));
        }
        out.0.extend(color_indices.iter().map(|&color_index| (color_index & SELECTOR_MASK) as u8));
        for entry in referenced {
            match &self.colors {
                Colors::Exact(paints) => out.put(paints[entry as usize].to_word().to_le_bytes()),
                Colors::Dxt1(blocks) => {
                    out.put(blocks[entry as usize].colors.to_le_bytes());
                    out.put([blocks[entry as usize].material]);
                }
            }
        }
    }

    /// Reads and validates a tree. The result is safe to trace: its depth is bounded, and every index is in
    /// range.
    pub fn read(input: &mut ByteReader) -> Result<Self> {
        let [coding, order] = input.take()?;
        let sort = Sort(Order::all().find(|&known| known as u8 == order));
        ensure!(order == 0 || sort.0.is_some(), "it names the unknown colour order {order}");
        let materials = input.materials()?;
        let height = input.count("levels", HYPER_MAX_LEVELS as usize)?;
        let frame_count = input.count("frames", MAX_FRAMES)?;

        let (roots, mut count) = read_references(input, frame_count)?;
        let mut levels = Vec::new();
        for depth in 0..height {
            let masks =
                (0..count).map(|_| Ok(u64::from_le_bytes(input.take()?))).collect::<Result<Vec<_>>>()?;
            ensure!(depth == 0 || !masks.contains(&0), "a node below a root is empty");
            let mut items;
            (items, count) =
                read_references(input, masks.iter().map(|mask| mask.count_ones() as usize).sum())?;
            if depth == height - 1 && coding == 1 {
                for item in &mut items {
                    let [selector @ ..4] = input.take()? else { bail!("a DXT1 selector is over 3") };
                    *item = *item << SELECTOR_BITS | u32::from(selector);
                }
            }
            let (mut level, mut items) = (Level::default(), &items[..]);
            for mask in masks {
                level.push(Node {
                    mask,
                    items: items.split_off(..mask.count_ones() as usize).expect("they were counted"),
                });
            }
            levels.insert(0, level);
        }
        let colors = read_colors(input, coding, count, materials.len())?;
        Ok(Self { sort, ..Self::new(levels, &roots, colors, materials)? })
    }
}

/// Writes a list of references. Returns the distinct ids in the order of their first reference, which is how
/// the file numbers them.
fn write_references(out: &mut ByteWriter, ids: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut codes = Vec::new();
    let mut referenced = Vec::new();
    let mut last = None;
    for id in ids {
        codes.resize(codes.len().max(id as usize + 1), NEW);
        out.varint(if last.replace(id) == Some(id) { REPEAT } else { codes[id as usize] });
        if codes[id as usize] == NEW {
            codes[id as usize] = FIRST_ID + referenced.len() as u32;
            referenced.push(id);
        }
    }
    referenced
}

/// Reads a list of `length` references. Returns their ids, and the number of distinct ones.
fn read_references(input: &mut ByteReader, length: usize) -> Result<(Vec<u32>, u32)> {
    let mut ids = Vec::with_capacity(length.min(input.0.len()));
    let mut count = 0;
    for _ in 0..length {
        let id = match input.varint()? {
            NEW => Some(count),
            REPEAT => ids.last().copied(),
            number => Some(number - FIRST_ID).filter(|&id| id < count),
        };
        ids.push(id.context("a reference points past what has been defined")?);
        count += u32::from(id == Some(count));
    }
    Ok((ids, count))
}

fn read_colors(input: &mut ByteReader, coding: u8, count: u32, materials: usize) -> Result<Colors> {
    let checked = |material: u8| {
        (usize::from(material) < materials).then_some(material).context("a colour has an unknown material")
    };
    let paint = |[r, g, b, material]: [u8; 4]| Ok(Paint { rgb: [r, g, b], material: checked(material)? });
    let block = |[colors @ .., material]: [u8; 5]| {
        Ok(Endpoints { colors: u32::from_le_bytes(colors), material: checked(material)? })
    };
    match coding {
        0 => (0..count).map(|_| paint(input.take()?)).collect::<Result<_>>().map(Colors::Exact),
        1 => (0..count).map(|_| block(input.take()?)).collect::<Result<_>>().map(Colors::Dxt1),
        _ => bail!("it names the unknown colour coding {coding}"),
    }
}
