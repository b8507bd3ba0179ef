//! Codes the colours of a brick's voxels. A voxel's *entry* is its paint or, with DXT1, its block. It is coded as a match
//! with a neighbour's entry, or else as an index among the entries so far, or else as a new one.

use anyhow::{Context, Result};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{
    around::STRIDES,
    model::{Model, combine},
    range::RangeCoder,
    residuals::ResidualModel,
};
use crate::{
    codec::{
        dxt1::{Endpoints, SELECTOR_BITS, SELECTOR_MASK},
        hyper::{colors::Colors, effort::Effort, level::Node},
    },
    geometry::Paint,
};

/// The most entries that a voxel's is compared with.
const MAX_GUESSES: usize = 8;
/// Stands for a neighbour that is empty. No paint has the material 255, and no chunk has so many blocks.
const NONE: u32 = u32::MAX;

/// The items of the voxels one step back along x, y and z, and of the same cell in the previous frame.
type Neighbours = [u32; 4];

pub struct PaintModel {
    /// Whether the chunk has so few entries that an index is shorter than a new entry.
    is_indexed: bool,
    /// `SELECTOR_BITS` for DXT1, and otherwise 0.
    selector_bits: u32,
    paints: IndexSet<u32, FxBuildHasher>,
    blocks: IndexSet<Endpoints, FxBuildHasher>,
    is_uniform: Model<2>,
    matches: Model<4>,
    is_known: Model<2>,
    indices: Model<3>,
    selectors: Model<2>,
    residuals: ResidualModel,
    /// The item of the last voxel.
    last: u32,
    /// Whether each of the last three bricks had one entry.
    uniform_history: u32,
}

impl PaintModel {
    pub fn new(effort: Effort, is_dxt1: bool, is_indexed: bool, material_count: usize) -> Self {
        Self {
            is_indexed,
            selector_bits: if is_dxt1 { SELECTOR_BITS } else { 0 },
            paints: IndexSet::default(),
            blocks: IndexSet::default(),
            is_uniform: Model::new(effort),
            matches: Model::new(effort),
            is_known: Model::new(effort),
            indices: Model::new(effort),
            selectors: Model::new(effort),
            residuals: ResidualModel::new(effort, material_count),
            last: NONE,
            uniform_history: 0,
        }
    }

    pub fn into_colors(self) -> Colors {
        if self.selector_bits > 0 { Colors::Dxt1(self.blocks.into_iter().collect()) } else { Colors::Exact }
    }

    /// Codes the voxels of `mask`, and returns their items by slot. An encoder gives the brick's items and their colours
    /// as `source`. `around` has the bricks of an `Around`.
    pub fn code(
        &mut self,
        coder: &mut impl RangeCoder,
        mask: u64,
        around: &[Node; 8],
        source: Option<(&[u32], &Colors)>,
    ) -> Result<[u32; Node::SLOTS]> {
        let shift = self.selector_bits;
        let is_one_entry = |items: &[u32]| items.iter().all(|item| item >> shift == items[0] >> shift);
        let is_uniform = mask.is_power_of_two() || {
            let near = [0, 1, 2, 4]
                .into_iter()
                .fold(0, |near, index| near << 1 | u32::from(is_one_entry(around[index].items)));
            let contexts = [near << 3 | self.uniform_history, near << 7 | mask.count_ones()];
            self.is_uniform.bit(coder, contexts, source.is_some_and(|(items, _)| is_one_entry(items)))
        };
        self.uniform_history = (self.uniform_history << 1 | u32::from(is_uniform)) & 7;

        let mut items = [NONE; Node::SLOTS];
        let mut own_entries = Guesses::default();
        for (rank, slot) in Node::slots_of(mask).enumerate() {
            let is_implied = is_uniform && rank > 0;
            if is_implied && shift == 0 {
                items[slot as usize] = self.last;
                continue;
            }
            let neighbours = neighbours(slot, &items, around);
            let source = source.map(|(items, colors)| (items[rank], colors));
            let entry = if is_implied {
                self.last >> shift
            } else {
                self.entry(coder, neighbours, &own_entries, is_uniform, source)?
            };
            own_entries.offer(entry);
            self.last = entry << shift;
            if shift > 0 {
                self.last |= self.selector(coder, entry, neighbours, source.map_or(0, |source| source.0));
            }
            items[slot as usize] = self.last;
        }
        Ok(items)
    }

    #[inline]
    fn entry(
        &mut self,
        coder: &mut impl RangeCoder,
        neighbours: Neighbours,
        own_entries: &Guesses,
        is_uniform: bool,
        source: Option<(u32, &Colors)>,
    ) -> Result<u32> {
        let (paint, block) = match source {
            Some((item, Colors::Dxt1(blocks))) => (0, Some(blocks[(item >> SELECTOR_BITS) as usize])),
            _ => (source.map_or(0, |source| source.0), None),
        };
        let is_dxt1 = self.selector_bits > 0;
        // `pattern` says which neighbours exist, and which of them are equal.
        let (mut guesses, mut pattern) = (Guesses::default(), u32::from(is_uniform));
        for item in neighbours.into_iter().chain([self.last]) {
            pattern = pattern << 3 | if item == NONE { 7 } else { guesses.offer(item >> self.selector_bits) };
        }
        if self.is_indexed || is_dxt1 {
            own_entries.list().iter().rev().for_each(|&entry| _ = guesses.offer(entry));
        } else {
            // Photographic colours seldom repeat, except where nothing moves.
            guesses = Guesses::default();
            guesses.offer(if neighbours[3] == NONE { self.last } else { neighbours[3] });
        }
        let [first, second] = [0, 1].map(|index| guesses.list().get(index).copied().unwrap_or(NONE));
        let pair = combine(first, second);
        for (index, &guess) in (0..).zip(guesses.list()).filter(|(_, guess)| **guess != NONE) {
            let is_match = if is_dxt1 { block == Some(self.blocks[guess as usize]) } else { paint == guess };
            let place = pattern << 3 | index;
            let own = index << 4 | own_entries.list().len() as u32;
            let contexts =
                [place, combine(guess, own), combine(pair, place), combine(combine(first, guess), index)];
            if self.matches.bit(coder, contexts, is_match) {
                return Ok(guess);
            }
        }

        if self.is_indexed {
            let index = block
                .map_or_else(|| self.paints.get_index_of(&paint), |block| self.blocks.get_index_of(&block));
            if self.is_known.bit(coder, [is_uniform.into(), first], index.is_some()) {
                let index = self.indices.number(coder, [first, 0, pair], index.unwrap_or(0) as u32);
                let entry = match is_dxt1 {
                    true => self.blocks.get_index(index as usize).map(|_| index),
                    false => self.paints.get_index(index as usize).copied(),
                };
                return entry.context("a colour points past what has been defined");
            }
        }
        if is_dxt1 { self.new_block(coder, first, block) } else { self.new_paint(coder, neighbours, paint) }
    }

    #[inline]
    fn new_paint(&mut self, coder: &mut impl RangeCoder, neighbours: Neighbours, wanted: u32) -> Result<u32> {
        // The mean of the three earlier neighbours, in which the last voxel stands in for those that are empty.
        let near = [0, 1, 2].map(|axis| if neighbours[axis] == NONE { self.last } else { neighbours[axis] });
        let mean =
            |shift: u32| ((near.iter().map(|paint| paint >> shift & 0xff).sum::<u32>() + 1) / 3) << shift;
        let rgb = Paint::from_word(self.residuals.rgb(coder, mean(0) | mean(8) | mean(16), wanted)).rgb;
        let [predicted, wanted] = [near[0], wanted].map(|word| Paint::from_word(word).material);
        let paint = Paint { rgb, material: self.residuals.material(coder, predicted, wanted)? }.to_word();
        if self.is_indexed {
            self.paints.insert(paint);
        }
        Ok(paint)
    }

    fn new_block(
        &mut self,
        coder: &mut impl RangeCoder,
        near: u32,
        wanted: Option<Endpoints>,
    ) -> Result<u32> {
        let predicted = self.blocks.get_index(near as usize).copied().unwrap_or_default();
        let wanted = wanted.unwrap_or_default();
        let colors = self.residuals.endpoints(coder, predicted.colors, wanted.colors);
        let material = self.residuals.material(coder, predicted.material, wanted.material)?;
        Ok(self.blocks.insert_full(Endpoints { colors, material }).0 as u32)
    }

    #[inline]
    fn selector(
        &mut self,
        coder: &mut impl RangeCoder,
        block: u32,
        neighbours: Neighbours,
        wanted: u32,
    ) -> u32 {
        // A selector says most about its neighbour's if both pick from the same block.
        let context = neighbours[..3].iter().fold(0, |context, &item| {
            let state = if item == NONE {
                8
            } else {
                u32::from(item >> SELECTOR_BITS == block) << 2 | item & SELECTOR_MASK
            };
            context << 4 | state
        });
        self.selectors.bits(coder, [context, combine(block, context & 0xf00)], SELECTOR_BITS, wanted)
    }
}

#[inline]
fn neighbours(slot: u32, items: &[u32; Node::SLOTS], around: &[Node; 8]) -> Neighbours {
    let back = |axis: usize| match STRIDES[axis] {
        stride if (slot / stride).is_multiple_of(4) => {
            around[1 << axis].item(slot + 3 * stride).unwrap_or(NONE)
        }
        stride => items[(slot - stride) as usize],
    };
    [back(0), back(1), back(2), around[0].item(slot).unwrap_or(NONE)]
}

/// A short list of distinct entries.
#[derive(Default)]
struct Guesses {
    entries: [u32; MAX_GUESSES],
    count: usize,
}

impl Guesses {
    fn list(&self) -> &[u32] {
        &self.entries[..self.count]
    }

    /// Adds an entry if it is new and there is room. Returns its place in the list.
    #[inline]
    fn offer(&mut self, entry: u32) -> u32 {
        let place = self.list().iter().position(|&known| known == entry).unwrap_or(self.count);
        if place == self.count && place < MAX_GUESSES {
            self.entries[place] = entry;
            self.count += 1;
        }
        place as u32
    }
}
