//! The part of the assets buffer that pages share: where each lies, and which gives way to a new one.

use std::{ops::Range, sync::Arc};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{page::Page, transfer::Source};
use crate::codec::{FrameWords, Packed};

/// The wanted pages. The first is due soonest.
pub type Wishes = IndexSet<Page, FxBuildHasher>;

pub struct Pool {
    /// Its addresses in the assets buffer.
    words: Range<u32>,
    pages: FxHashMap<Page, ResidentPage>,
    /// Counts the uses of pages.
    clock: u64,
    used_words: u32,
    peak_words: u32,
}

pub struct ResidentPage {
    pub base: u32,
    pub levels: u32,
    pub frames: Vec<FrameWords>,
    length: u32,
    last_use: u64,
    /// Where its words are, until they have been copied to `base`.
    source: Option<Source>,
}

impl Pool {
    pub fn new(words: Range<u32>) -> Self {
        Self { words, pages: FxHashMap::default(), clock: 0, used_words: 0, peak_words: 0 }
    }

    pub fn contains(&self, page: Page) -> bool {
        self.pages.contains_key(&page)
    }

    pub fn page_count(&self) -> usize {
        self.pages.len()
    }

    /// The most that its pages have taken at once.
    pub fn peak_bytes(&self) -> u64 {
        4 * u64::from(self.peak_words)
    }

    /// Returns a page that is resident, and notes its use.
    pub fn touch(&mut self, page: Page) -> &ResidentPage {
        self.clock += 1;
        let resident = self.pages.get_mut(&page).expect("the page has been placed");
        resident.last_use = self.clock;
        resident
    }

    /// Places a page that is due now. The pages that are due must come first in `wishes`, and must fit together.
    pub fn place(&mut self, page: Page, packed: &Arc<Packed>, wishes: &Wishes) {
        let length = packed.words.len() as u32;
        if !self.try_place(page, packed, wishes) {
            while self.evict_unwanted(wishes) {}
            while self.free_words() < length {
                let last_due = self.pages.keys().copied().max_by_key(|page| wishes.get_index_of(page));
                self.evict(last_due.expect("the page fits an empty pool"));
            }
            let base = self.gap(length).unwrap_or_else(|| self.compact(length));
            self.insert(page, packed, base);
        }
    }

    /// Places a page if that only evicts pages that are not in `wishes`, least recently used first.
    pub fn try_place(&mut self, page: Page, packed: &Arc<Packed>, wishes: &Wishes) -> bool {
        let length = packed.words.len() as u32;
        if self.gap_among(length, |page| wishes.contains(page)).is_none() {
            return false;
        }
        loop {
            if let Some(base) = self.gap(length) {
                self.insert(page, packed, base);
                return true;
            }
            self.evict_unwanted(wishes);
        }
    }

    /// Returns the copies that bring the pages to their places, each with the address that it goes to.
    pub fn take_copies(&mut self) -> Vec<(Source, u32)> {
        self.pages.values_mut().filter_map(|page| Some((page.source.take()?, page.base))).collect()
    }

    fn evict_unwanted(&mut self, wishes: &Wishes) -> bool {
        let unwanted = self.pages.iter().filter(|(page, _)| !wishes.contains(*page));
        let oldest = unwanted.min_by_key(|(_, resident)| resident.last_use).map(|(&page, _)| page);
        oldest.map(|page| self.evict(page)).is_some()
    }

    fn evict(&mut self, page: Page) {
        self.used_words -= self.pages.remove(&page).map_or(0, |resident| resident.length);
    }

    fn insert(&mut self, page: Page, packed: &Arc<Packed>, base: u32) {
        let (length, source) = (packed.words.len() as u32, Some(Source::Host(packed.clone())));
        let (levels, frames) = (packed.levels, packed.frames.clone());
        self.pages.insert(page, ResidentPage { base, levels, frames, length, last_use: self.clock, source });
        self.used_words += length;
        self.peak_words = self.peak_words.max(self.used_words);
    }

    fn free_words(&self) -> u32 {
        self.words.end - self.words.start - self.used_words
    }

    fn gap(&self, length: u32) -> Option<u32> {
        self.gap_among(length, |_| true)
    }

    /// The start of the first gap of `length` words between the pages that `counts` accepts.
    fn gap_among(&self, length: u32, counts: impl Fn(&Page) -> bool) -> Option<u32> {
        let pages = self.pages.iter().filter(|(page, _)| counts(page));
        let mut taken: Vec<_> = pages.map(|(_, page)| (page.base, page.base + page.length)).collect();
        taken.extend([(0, self.words.start), (self.words.end, self.words.end)]);
        taken.sort_unstable();
        taken.array_windows().find(|[before, after]| after.0 - before.1 >= length).map(|[before, _]| before.1)
    }

    /// Moves pages down until there is a gap of `length` words, and returns its start.
    fn compact(&mut self, length: u32) -> u32 {
        let mut pages: Vec<_> = self.pages.values_mut().collect();
        pages.sort_unstable_by_key(|page| page.base);
        let mut end = self.words.start;
        for page in pages {
            if page.base - end >= length {
                break;
            }
            if page.base > end {
                page.source.get_or_insert(Source::Pool(page.base..page.base + page.length));
                page.base = end;
            }
            end += page.length;
        }
        end
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{codec::Layout, render::stream::page::Chunk, testing};

    #[test]
    fn any_pages_that_fit_together_are_placed_intact() {
        let (mut random, words) = (fastrand::Rng::with_seed(1), 7..107);
        let asset = testing::asset(vec![vec![testing::voxel([0; 3], [0; 3])]]);
        // Every word of a page is its number.
        let pages = Vec::from_iter((0..30).map(|index| {
            let mut packed = asset.data.pack(Layout::Hyper, u64::MAX).unwrap();
            packed.words = vec![index as u32; random.usize(1..50)];
            (Page { chunk: Chunk { asset: 0, index }, start: index, end: index + 1 }, Arc::new(packed))
        }));
        let (mut pool, mut buffer, mut moves) = (Pool::new(words.clone()), [u32::MAX; 107], 0);
        for _ in 0..2000 {
            let mut wanted = random.choose_multiple(&pages, 8);
            random.shuffle(&mut wanted);
            let wishes: Wishes = wanted.iter().map(|(page, _)| *page).collect();
            let fit = |&count: &usize| {
                wanted[..count].iter().map(|page| page.1.words.len()).sum::<usize>() <= words.len()
            };
            let due = &wanted[..(1..=wanted.len()).rfind(fit).unwrap()];
            for (index, (page, packed)) in wanted.iter().enumerate() {
                match (pool.contains(*page), index < due.len()) {
                    (false, true) => pool.place(*page, packed, &wishes),
                    (false, false) => drop(pool.try_place(*page, packed, &wishes)),
                    _ => {}
                }
            }
            let before = buffer;
            for (source, base) in pool.take_copies() {
                let words = match &source {
                    Source::Host(packed) => &packed.words[..],
                    Source::Pool(from) => &before[from.start as usize..from.end as usize],
                };
                moves += usize::from(matches!(source, Source::Pool(_)));
                buffer[base as usize..][..words.len()].copy_from_slice(words);
            }
            for (page, packed) in due {
                assert_eq!(buffer[pool.touch(*page).base as usize..][..packed.words.len()], packed.words);
            }
        }
        assert!(moves > 100 && buffer[..7] == [u32::MAX; 7] && pool.peak_bytes() == 400, "{moves}");
    }
}
