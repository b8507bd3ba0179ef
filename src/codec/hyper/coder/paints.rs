//! Codes the colours of a brick's voxels. A voxel's *entry*, which is its paint or its DXT1 block, is mostly the same as a
//! neighbour's. `entries.rs` codes the others.

use std::hint::select_unpredictable;

use anyhow::{Result, ensure};

use super::{
    entries::EntryModel,
    model::{Model, combine},
    neighbours::{NONE, Neighbours},
    range::RangeCoder,
    symbols::SymbolModel,
};
use crate::codec::{
    dxt1::{Endpoints, SELECTOR_BITS, SELECTOR_MASK},
    hyper::{colors::Colors, effort::Effort, level::Node},
};

/// An entry is guessed from the three neighbours behind its voxel, the same cell in the previous frame, and the last voxel.
const NEAR_GUESSES: usize = 5;
/// The first distinct entries of its own brick are guesses too.
const OWN_GUESSES: usize = 8;
const GUESSES: usize = NEAR_GUESSES + OWN_GUESSES;

pub struct PaintModel<'a> {
    entries: EntryModel,
    is_uniform: Model<2>,
    matches: SymbolModel<4>,
    selectors: SymbolModel<2>,
    /// The item of the last voxel.
    last: u32,
    /// Whether each of the last three bricks had one entry.
    uniform_history: u32,
    /// For an encoder, the source's DXT1 blocks, and the entry of each that has been coded.
    source_blocks: &'a [Endpoints],
    source_entries: Vec<u32>,
}

impl<'a> PaintModel<'a> {
    pub fn new(effort: Effort, entries: EntryModel, source: Option<&'a Colors>) -> Self {
        let source_blocks = if let Some(Colors::Dxt1(blocks)) = source { &blocks[..] } else { &[] };
        Self {
            entries,
            is_uniform: Model::new(effort),
            matches: SymbolModel::new(effort),
            selectors: SymbolModel::new(effort),
            last: NONE,
            uniform_history: 0,
            source_blocks,
            source_entries: vec![NONE; source_blocks.len()],
        }
    }

    pub fn into_colors(self) -> Colors {
        self.entries.into_colors()
    }

    /// Codes the items of a brick's voxels, which an encoder gives in `items`, and leaves them there as they are decoded.
    /// `around` has the bricks of an `Around`.
    pub fn code(
        &mut self,
        coder: &mut impl RangeCoder,
        mask: u64,
        around: &[Node; 8],
        items: &mut [u32],
    ) -> Result<()> {
        let shift = if self.entries.is_dxt1 { SELECTOR_BITS } else { 0 };
        let is_one_entry = |items: &[u32]| items.iter().all(|item| item >> shift == items[0] >> shift);
        let is_uniform = items.len() <= 1 || {
            let near = [0, 1, 2, 4]
                .into_iter()
                .fold(0, |near, index| near << 1 | u32::from(is_one_entry(around[index].items)));
            let contexts = [near << 3 | self.uniform_history, near << 7 | items.len() as u32];
            self.is_uniform.bit(coder, contexts, is_one_entry(items))
        };
        self.uniform_history = (self.uniform_history << 1 | u32::from(is_uniform)) & 7;

        let (mut neighbours, mut own, mut own_count) =
            (Neighbours::new(mask, around), [NONE; OWN_GUESSES], 0);
        for (slot, item) in Node::slots_of(mask).zip(items) {
            let behind = neighbours.behind(slot);
            let near = behind.map(|item| select_unpredictable(item == NONE, self.last, item) >> shift);
            let entry = if is_uniform && own_count > 0 {
                own[0]
            } else if self.entries.is_indexed || shift > 0 {
                let mut guesses = [NONE; GUESSES];
                let items =
                    [behind[0], behind[1], behind[2], around[0].item(slot).unwrap_or(NONE), self.last];
                guesses[..NEAR_GUESSES].copy_from_slice(
                    &items.map(|item| select_unpredictable(item == NONE, NONE, item >> shift)),
                );
                guesses[NEAR_GUESSES..].copy_from_slice(&own);
                self.entry(
                    coder,
                    &guesses,
                    near,
                    (own_count.min(3) as u32) << 1 | u32::from(is_uniform),
                    *item >> shift,
                )?
            } else {
                // Photographic colours seldom repeat.
                self.entries.paint(coder, near, *item)?
            };
            if own_count < OWN_GUESSES && !own.contains(&entry) {
                own[own_count] = entry;
                own_count += 1;
            }
            *item = entry << shift | if shift > 0 { self.selector(coder, entry, behind, *item) } else { 0 };
            self.last = *item;
            neighbours.set(slot, *item);
        }
        Ok(())
    }

    /// Codes the first guess that is right, or else the entry itself. `state` is three bits of context about the brick.
    #[inline(always)]
    fn entry(
        &mut self,
        coder: &mut impl RangeCoder,
        guesses: &[u32; GUESSES],
        near: [u32; 3],
        state: u32,
        source: u32,
    ) -> Result<u32> {
        let block = self.source_blocks.get(source as usize).copied();
        let wanted = if block.is_some() { self.source_entries[source as usize] } else { source };
        // `pattern` says which of the near guesses exist, and which of them are equal.
        let mut pattern = state;
        for (index, &guess) in guesses[..NEAR_GUESSES].iter().enumerate() {
            pattern = pattern << 1 | u32::from(guess == NONE);
            pattern = guesses[..index]
                .iter()
                .fold(pattern, |pattern, &other| pattern << 1 | u32::from(guess == other));
        }
        let right = match &mut self.matches {
            SymbolModel::Quick(model) => {
                let equal = guesses.iter().rfold(1, |bits, &guess| bits << 1 | u32::from(guess == wanted));
                let right = select_unpredictable(wanted == NONE, GUESSES as u32, equal.trailing_zeros());
                guesses.get(model.symbol(coder, pattern, right) as usize)
            }
            SymbolModel::Thorough(model) => (0..).zip(guesses).find_map(|(index, guess)| {
                let is_untried = *guess != NONE && !guesses[..index as usize].contains(guess);
                let (place, pair) = (pattern << 4 | index, combine(near[0], *guess));
                let contexts = [
                    place,
                    combine(*guess, index << 3 | state),
                    combine(combine(near[1], pair), near[2]),
                    combine(pair, index),
                ];
                (is_untried && model.bit(coder, contexts, *guess == wanted)).then_some(guess)
            }),
        };
        let Some(&entry) = right else {
            let entry = self.entries.code(coder, near, wanted, block)?;
            if block.is_some() {
                self.source_entries[source as usize] = entry;
            }
            return Ok(entry);
        };
        ensure!(entry != NONE, "a colour is that of an empty cell");
        Ok(entry)
    }

    #[inline(always)]
    fn selector(&mut self, coder: &mut impl RangeCoder, block: u32, behind: [u32; 3], wanted: u32) -> u32 {
        // A selector says most about its neighbour's if both pick from the same block.
        let context = behind.into_iter().fold(0, |context, item| {
            let state = u32::from(item >> SELECTOR_BITS == block) << SELECTOR_BITS | item & SELECTOR_MASK;
            9 * context + select_unpredictable(item == NONE, 8, state)
        });
        self.selectors.symbol(coder, [context, combine(block, context / 81)], SELECTOR_BITS, wanted)
    }
}
