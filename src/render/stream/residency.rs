//! Moves pages from the loader, through host memory, to the pool.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::{
    forecast::Forecast,
    holds::Readiness,
    host::HostCache,
    loader::{LoadError, Loader},
    page::{Need, Page},
    paging::Paging,
    pool::{Pool, Wishes},
    transfer::Transfer,
    wishes::{MAX_WAITING_BYTES, WishList},
};
use crate::{
    render::{
        asset_entry::AssetEntry,
        budget::{Budget, MemoryPlan},
    },
    scene::AssetFrame,
};

/// The forecast is followed for at most this many frames of assets, which bounds its cost in a crowd.
const MAX_FORECAST_FRAMES: usize = 2048;
/// How many pages that are not due are loaded at once, where all fit.
const BACKGROUND_PAGES: usize = 2;
/// A sample uploads no further pages ahead of their time once it has this much of them.
const EARLY_UPLOAD_BYTES: u64 = 8 << 20;

pub struct Residency {
    pub paging: Paging,
    loader: Loader,
    host: HostCache,
    pool: Pool,
    budget: Budget,
    chunk_count: usize,
}

impl Residency {
    pub fn new(paging: Paging, plan: &MemoryPlan) -> Result<Self> {
        let (pool, chunk_count) = (Pool::new(plan.pool.clone()), paging.whole_pages().count());
        Ok(Self {
            paging,
            loader: Loader::new()?,
            host: HostCache::default(),
            pool,
            budget: plan.budget,
            chunk_count,
        })
    }

    /// The most that pages have taken on the GPU at once.
    pub fn peak_bytes(&self) -> u64 {
        self.pool.peak_bytes()
    }

    pub fn has_arrivals(&self) -> bool {
        self.loader.has_done()
    }

    /// Takes in what the loader has finished, after waiting up to `timeout` for that. Returns whether there was any.
    pub fn receive(&mut self, timeout: Duration) -> bool {
        let done = self.loader.take_done(timeout);
        let has_any = !done.is_empty();
        for (job, outcome) in done {
            if let Ok(Some(packed)) = &outcome {
                self.paging.set_measured(job.page, packed.bytes());
            }
            self.host.receive((job, outcome));
        }
        has_any
    }

    /// Returns the pages for a picture's frames. Fails if one is damaged, or if they are known not to fit.
    pub fn cover(&mut self, frames: &[AssetFrame]) -> Result<Vec<Need>> {
        let (paging, needs) = (&self.paging, self.paging.cover(frames));
        for Need { page, .. } in &needs {
            if let Some(error) = self.host.failures.remove(&page.chunk) {
                let asset = paging.asset(page.chunk.asset).name.clone();
                return Err(LoadError { asset, reason: format!("{error:#}") }.into());
            }
        }
        let measured = || needs.iter().filter_map(|need| paging.measured(need.page));
        let (bytes, is_exact) = (measured().sum::<u64>(), measured().count() == needs.len());
        // The message is of most use with the whole size, but finding that must not exhaust the host's memory.
        if bytes > paging.room && (is_exact || bytes - paging.room > MAX_WAITING_BYTES) {
            return Err(self.budget.exceeded_by_frames(
                &paging.describe(frames),
                bytes,
                is_exact,
                paging.room,
            ));
        }
        Ok(needs)
    }

    pub fn readiness(&self, need: Option<Need>) -> Readiness {
        match need {
            Some(Need { page, .. }) if !self.pool.contains(page) && !self.host.pages.contains_key(&page) => {
                Readiness::Missing
            }
            Some(Need { page, glows: true }) if self.host.tree(page.chunk).is_none() => Readiness::Unlit,
            _ => Readiness::Ready,
        }
    }

    /// Returns the pages for a picture's frames once they are loaded, or `None` if that takes longer than `timeout`.
    pub fn wait_for(
        &mut self,
        frames: &[AssetFrame],
        forecast: &Forecast,
        timeout: Duration,
    ) -> Result<Option<Vec<Need>>> {
        let started = Instant::now();
        self.receive(Duration::ZERO);
        loop {
            let needs = self.cover(frames)?;
            if needs.iter().all(|&need| self.readiness(Some(need)).is_ready()) {
                return Ok(Some(needs));
            }
            self.request(&[&needs], forecast, false);
            if !self.receive(timeout.saturating_sub(started.elapsed())) {
                return Ok(None);
            }
        }
    }

    /// Has the loader work on the pages that are `due`, then on the forecast's, and with `fills` on the rest.
    pub fn request(&mut self, due: &[&[Need]], forecast: &Forecast, fills: bool) -> Wishes {
        let others = if fills { self.missing_pages(BACKGROUND_PAGES) } else { Vec::new() };
        let mut list = WishList::new(&self.paging, &self.pool, &mut self.host);
        due.iter().for_each(|needs| list.add_due(needs));
        let mut frame_count = 0;
        let steps = forecast.steps().take_while(|frames| {
            frame_count += frames.len();
            frame_count - frames.len() < MAX_FORECAST_FRAMES
        });
        steps.flat_map(|frames| self.paging.cover(frames)).chain(others).all(|need| list.add_ahead(need));
        let (wishes, jobs) = list.finish();
        self.loader.set_queue(jobs);
        wishes
    }

    /// Up to `count` of the chunks that are not resident, provided that all chunks fit together.
    pub fn missing_pages(&self, count: usize) -> Vec<Need> {
        let pages = || self.paging.whole_pages();
        let all_fit = pages().map(|page| self.paging.bytes(page)).sum::<u64>() <= self.paging.room;
        let missing = pages()
            .filter(|&page| !self.pool.contains(page) && !self.host.failures.contains_key(&page.chunk));
        missing.take(if all_fit { count } else { 0 }).map(|page| Need { page, glows: false }).collect()
    }

    /// Loads pages and places those that fit, whatever a picture needs. Those that are damaged are left out.
    pub fn load(&mut self, needs: &[Need]) {
        loop {
            let wishes = self.request(&[needs], &Forecast::default(), false);
            let is_settled = |need: &Need| {
                self.readiness(Some(*need)).is_ready() || self.host.failures.contains_key(&need.page.chunk)
            };
            if needs.iter().all(is_settled) {
                return self.place_early(&wishes, u64::MAX);
            }
            self.receive(Duration::MAX);
        }
    }

    /// Places the pages that a sample shows, which must be loaded, and then the next few that there is room for.
    pub fn place(&mut self, shown: &[Need], wishes: &Wishes) {
        for Need { page, .. } in shown {
            if let Some(packed) = self.host.pages.remove(page) {
                self.pool.place(*page, &packed, wishes);
            }
        }
        self.place_early(wishes, EARLY_UPLOAD_BYTES);
    }

    /// It goes strictly in order, so that no page takes the room of one that is due before it.
    fn place_early(&mut self, wishes: &Wishes, max_bytes: u64) {
        let mut bytes = 0;
        for &page in wishes {
            if self.pool.contains(page) || self.host.failures.contains_key(&page.chunk) {
                continue;
            }
            match self.host.pages.get(&page) {
                Some(packed) if bytes < max_bytes && self.pool.try_place(page, packed, wishes) => {
                    bytes += packed.bytes()
                }
                _ => return,
            }
            self.host.pages.remove(&page);
        }
    }

    pub fn stage(&mut self, transfer: &mut Transfer) -> Result<()> {
        transfer.stage(&self.pool.take_copies())
    }

    /// Writes the addresses of the frames of these pages to `entries`, with the trees of those that glow.
    pub fn locate(&mut self, shown: &[Need], entries: &mut [AssetEntry]) {
        for (_, entry) in entries.iter_mut().enumerate().filter(|(asset, _)| self.paging.is_streamed(*asset))
        {
            entry.trees.clear();
        }
        for &Need { page, glows } in shown {
            self.locate_page(page, entries);
            let tree = self.host.tree(page.chunk).filter(|_| glows);
            entries[page.chunk.asset].trees.extend(tree.map(|tree| (page.chunk.index, tree.clone())));
        }
    }

    /// If every chunk is resident, this writes the addresses of all frames to `entries`, and returns `true`.
    pub fn locate_all(&mut self, entries: &mut [AssetEntry]) -> bool {
        let is_complete = self.pool.page_count() >= self.chunk_count
            && self.paging.whole_pages().all(|page| self.pool.contains(page));
        if is_complete {
            Vec::from_iter(self.paging.whole_pages())
                .into_iter()
                .for_each(|page| self.locate_page(page, entries));
        }
        is_complete
    }

    fn locate_page(&mut self, page: Page, entries: &mut [AssetEntry]) {
        let resident = self.pool.touch(page);
        entries[page.chunk.asset].locate(page.start, &resident.frames, resident.base, resident.levels);
    }
}
