//! The names of what is loaded: chunks, and the pages that are cut from them.

use std::ops::Range;

use rustc_hash::FxHashMap;

/// A chunk of one of the demo's assets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Chunk {
    pub asset: usize,
    pub index: usize,
}

/// A run of frames within one chunk. They are numbered as in the whole asset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Page {
    pub chunk: Chunk,
    pub start: usize,
    pub end: usize,
}

impl Page {
    pub fn frames(self) -> Range<usize> {
        self.start..self.end
    }
}

/// A page that a scene shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Need {
    pub page: Page,
    /// Whether the scene also needs the chunk's tree, to find its glowing voxels.
    pub glows: bool,
}

impl Need {
    /// Sorts needs, and leaves one for each page.
    pub fn merge(needs: impl Iterator<Item = Self>) -> Vec<Self> {
        let mut glowing = FxHashMap::<Page, bool>::default();
        needs.for_each(|need| *glowing.entry(need.page).or_default() |= need.glows);
        let mut merged = Vec::from_iter(glowing.into_iter().map(|(page, glows)| Self { page, glows }));
        merged.sort_unstable();
        merged
    }
}
