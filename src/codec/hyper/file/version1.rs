//! Reads the voxels of a version-1 file, which are one tree. `docs/reel.md` specifies them.

use anyhow::{Context, Result, bail, ensure};

use super::read_sort;
use crate::{
    codec::{
        ByteReader,
        dxt1::{Endpoints, SELECTOR_BITS},
        hyper::{
            colors::Colors,
            level::{Level, Node},
            tree::HyperOctree,
        },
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
    /// Reads and validates a tree. The result is safe to trace: its depth is bounded, and every index is in
    /// range.
    pub fn read_version_1(input: &mut ByteReader) -> Result<Self> {
        let [coding, order] = input.take()?;
        ensure!(coding <= 1, "it names the unknown colour coding {coding}");
        let (is_dxt1, sort) = (coding == 1, read_sort(order)?);
        let materials = input.materials()?;
        let height = input.count("levels", HYPER_MAX_LEVELS as usize)?;
        let frame_count = input.count("frames", MAX_FRAMES)?;

        let (roots, mut count) = read_references(input, frame_count)?;
        let (mut levels, mut colors) = (Vec::new(), Colors::Exact);
        for depth in 0..height {
            let masks =
                (0..count).map(|_| Ok(u64::from_le_bytes(input.take()?))).collect::<Result<Vec<_>>>()?;
            ensure!(depth == 0 || !masks.contains(&0), "a node below a root is empty");
            let mut items;
            (items, count) =
                read_references(input, masks.iter().map(|mask| mask.count_ones() as usize).sum())?;
            if depth == height - 1 {
                colors = read_colors(input, is_dxt1, &mut items, count, materials.len())?;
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
        Ok(Self { sort, ..Self::new(levels, roots, colors, materials) })
    }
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

/// Reads a colour table of `count` entries, and turns the bricks' references to it into their items.
fn read_colors(
    input: &mut ByteReader,
    is_dxt1: bool,
    items: &mut [u32],
    count: u32,
    materials: usize,
) -> Result<Colors> {
    let checked = |material: u8| {
        (usize::from(material) < materials).then_some(material).context("a colour has an unknown material")
    };
    if is_dxt1 {
        for item in items {
            let [selector @ ..4] = input.take()? else { bail!("a DXT1 selector is over 3") };
            *item = *item << SELECTOR_BITS | u32::from(selector);
        }
        let block = |[colors @ .., material]: [u8; 5]| {
            Ok(Endpoints { colors: u32::from_le_bytes(colors), material: checked(material)? })
        };
        return (0..count).map(|_| block(input.take()?)).collect::<Result<_>>().map(Colors::Dxt1);
    }
    let paint = |[r, g, b, material]: [u8; 4]| Ok(Paint { rgb: [r, g, b], material: checked(material)? });
    let paints: Vec<Paint> = (0..count).map(|_| paint(input.take()?)).collect::<Result<_>>()?;
    items.iter_mut().for_each(|item| *item = paints[*item as usize].to_word());
    Ok(Colors::Exact)
}
