//! Chooses the pages for a scene: whole chunks if those fit, and otherwise the longest runs of frames that do.

use std::{ops::Range, sync::Arc};

use rustc_hash::FxHashMap;

use super::page::{Chunk, Need, Page};
use crate::{
    asset::{Asset, AssetData, Content},
    codec::hyper::Sequence,
    render::{budget::MemoryPlan, settings::View},
    scene::AssetFrame,
};

/// The most frames in a page, in the order that they are tried.
const RUN_LENGTHS: [usize; 6] = [usize::MAX, 16, 8, 4, 2, 1];
/// A run shares less than its chunk does, so until it is packed it is assumed to take this much more than its part.
const SPLIT_OVERHEAD: f64 = 1.5;
/// A message lists at most this many frames of an asset.
const MAX_NAMED_FRAMES: usize = 8;

pub struct Paging {
    assets: Vec<Arc<Asset>>,
    /// For each asset, the size of each chunk as its index gives it. An asset that does not stream has none.
    chunk_bytes: Vec<Vec<u64>>,
    /// The true size of each page that has been packed.
    measured: FxHashMap<Page, u64>,
    run_lengths: &'static [usize],
    /// The size of the pool, in bytes.
    pub room: u64,
}

impl Paging {
    pub fn new(content: &Content, plan: &MemoryPlan, view: View) -> Self {
        Self {
            assets: content.assets.clone(),
            chunk_bytes: plan.assets.iter().map(|asset| asset.chunk_bytes().into()).collect(),
            measured: FxHashMap::default(),
            // This view shows what a frame shares within its page, so other pages would give another picture.
            run_lengths: if view == View::Reuse { &RUN_LENGTHS[..1] } else { &RUN_LENGTHS },
            room: 4 * plan.pool.len() as u64,
        }
    }

    pub fn asset(&self, index: usize) -> &Arc<Asset> {
        &self.assets[index]
    }

    pub fn is_streamed(&self, asset: usize) -> bool {
        !self.chunk_bytes[asset].is_empty()
    }

    pub fn is_empty(&self, frame: AssetFrame) -> bool {
        self.assets[frame.asset].data.cells(frame.frame).is_empty()
    }

    /// A page for each chunk of each streamed asset.
    pub fn whole_pages(&self) -> impl Iterator<Item = Page> {
        let chunks = self.chunk_bytes.iter().enumerate();
        let chunks =
            chunks.flat_map(|(asset, sizes)| (0..sizes.len()).map(move |index| Chunk { asset, index }));
        chunks.map(|chunk| self.whole(chunk))
    }

    pub fn whole(&self, chunk: Chunk) -> Page {
        let Range { start, end } = self.sequence(chunk.asset).chunk_frames(chunk.index);
        Page { chunk, start, end }
    }

    pub fn set_measured(&mut self, page: Page, bytes: u64) {
        self.measured.insert(page, bytes);
    }

    pub fn measured(&self, page: Page) -> Option<u64> {
        self.measured.get(&page).copied()
    }

    /// A page's size, or a guess at it if it has never been packed.
    pub fn bytes(&self, page: Page) -> u64 {
        self.measured(page).unwrap_or_else(|| {
            let whole = self.whole(page.chunk);
            if page == whole {
                return self.chunk_bytes[page.chunk.asset][page.chunk.index];
            }
            // Single frames are the last resort, so a guess must not rule them out.
            let overhead = if page.frames().len() > 1 { SPLIT_OVERHEAD } else { 1.0 };
            let fraction = page.frames().len() as f64 / whole.frames().len() as f64;
            (self.bytes(whole) as f64 * fraction * overhead) as u64
        })
    }

    pub fn total(&self, needs: &[Need]) -> u64 {
        needs.iter().map(|need| self.bytes(need.page)).sum()
    }

    /// Returns the pages for these frames. Both lists are in order. If no choice fits, it gives the shortest runs.
    pub fn cover(&self, frames: &[AssetFrame]) -> Vec<Need> {
        let mut needs = Vec::new();
        for &length in self.run_lengths {
            needs.clear();
            for frames in frames.chunk_by(|&a, &b| self.chunk_of(a) == self.chunk_of(b)) {
                needs.extend(self.cover_chunk(frames, length));
            }
            if self.total(&needs) <= self.room {
                break;
            }
        }
        needs
    }

    /// Names frames, which are in order, for a message.
    pub fn describe(&self, frames: &[AssetFrame]) -> String {
        let of_asset = |frames: &[AssetFrame]| {
            let mut numbers: Vec<_> = frames.iter().map(|frame| frame.frame.to_string()).collect();
            numbers.dedup();
            let name = &self.assets[frames[0].asset].name;
            match &numbers[..] {
                [only] => format!("frame {only} of {name}"),
                [first, .., last] if numbers.len() > MAX_NAMED_FRAMES => {
                    format!("{} frames from {first} to {last} of {name}", numbers.len())
                }
                _ => format!("frames {} of {name}", numbers.join(", ")),
            }
        };
        Vec::from_iter(frames.chunk_by(|a, b| a.asset == b.asset).map(of_asset)).join(" and ")
    }

    /// Covers frames of one chunk with runs of `length`, or with the whole chunk if that is no larger.
    fn cover_chunk(&self, frames: &[AssetFrame], length: usize) -> Vec<Need> {
        let whole = self.whole(self.chunk_of(frames[0]));
        let start_of = |frame: &AssetFrame| frame.frame - (frame.frame - whole.start) % length;
        let glows = |frames: &[AssetFrame]| frames.iter().any(|frame| frame.glows);
        let run = |frames: &[AssetFrame]| {
            let start = start_of(&frames[0]);
            let end = start.saturating_add(length).min(whole.end);
            Need { page: Page { start, end, ..whole }, glows: glows(frames) }
        };
        let runs: Vec<_> = frames.chunk_by(|a, b| start_of(a) == start_of(b)).map(run).collect();
        if self.total(&runs) < self.bytes(whole) {
            runs
        } else {
            vec![Need { page: whole, glows: glows(frames) }]
        }
    }

    fn chunk_of(&self, AssetFrame { asset, frame, .. }: AssetFrame) -> Chunk {
        Chunk { asset, index: self.sequence(asset).chunk_of(frame) }
    }

    fn sequence(&self, asset: usize) -> &Sequence {
        let AssetData::Voxels(sequence) = &self.assets[asset].data else {
            unreachable!("only voxels stream")
        };
        sequence
    }
}
