//! Brings the pages that each sample shows to the GPU, and loads those of later pictures ahead.

use std::time::Duration;

use anyhow::Result;
use rustc_hash::FxHashSet;

use super::{
    forecast::{Forecast, FrameSource},
    holds::{Cue, Holds},
    page::Need,
    paging::Paging,
    residency::Residency,
    transfer::Transfer,
};
use crate::{
    asset::Content,
    progress,
    render::{asset_entry::AssetEntry, budget::MemoryPlan, settings::Settings},
    scene::{AssetFrame, Instance, Scene},
};

/// Enough to keep the loader's threads busy.
const PAGES_PER_BATCH: usize = 16;

/// What happens when a page has not been loaded in time.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum LatePages {
    /// The picture waits, and is exact.
    #[default]
    Wait,
    /// The instance stays at an earlier frame. Since the player can seek, all else that fits is loaded meanwhile.
    Hold,
}

pub struct Streamer {
    residency: Residency,
    forecast: Forecast,
    holds: Holds,
    /// Whether glowing voxels light the scene, and so need their trees.
    has_glow: bool,
    /// Every page is resident for good, so only glow needs any more work.
    is_complete: bool,
    /// The last picture did not show every frame that was due.
    is_late: bool,
    /// Something has been loaded between the last picture and this one.
    has_news: bool,
}

impl Streamer {
    /// Returns `None` if no asset streams.
    pub fn new(content: &Content, plan: &MemoryPlan, settings: Settings) -> Result<Option<Self>> {
        let paging = Paging::new(content, plan, settings.view);
        if paging.whole_pages().next().is_none() {
            return Ok(None);
        }
        Ok(Some(Self {
            residency: Residency::new(paging, plan)?,
            forecast: Forecast::default(),
            holds: Holds::default(),
            has_glow: settings.has_glow(),
            is_complete: false,
            is_late: false,
            has_news: false,
        }))
    }

    /// Sets the times of the pictures to come, soonest first.
    pub fn look_ahead(&mut self, times: impl Iterator<Item = f64>, frames_at: FrameSource) {
        let mut forecast = std::mem::take(&mut self.forecast);
        let (paging, is_complete, has_glow) = (&self.residency.paging, self.is_complete, self.has_glow);
        let is_tracked = |asset, glows| paging.is_streamed(asset) && (!is_complete || glows && has_glow);
        forecast.update(times, |time| self.distinct(frames_at(time, &is_tracked).into_iter()));
        self.forecast = forecast;
    }

    /// Waits up to `timeout` for a scene's pages to be loaded, and returns whether they are.
    pub fn preload(&mut self, scene: &Scene, timeout: Duration) -> Result<bool> {
        let frames = self.distinct(self.tracked(scene).map(|(_, frame)| frame));
        Ok(self.residency.wait_for(&frames, &self.forecast, timeout)?.is_some())
    }

    /// If all pages fit together, this loads them in batches, and has `submit` run the `transfer` of each.
    pub fn load_all(
        &mut self,
        transfer: &mut Transfer,
        mut submit: impl FnMut(&Transfer) -> Result<()>,
    ) -> Result<()> {
        let missing = self.residency.missing_pages(usize::MAX);
        let bar = progress::bar("Loading frames", missing.len());
        for batch in missing.chunks(PAGES_PER_BATCH) {
            self.residency.load(batch);
            self.stage(transfer)?;
            submit(transfer)?;
            bar.inc(batch.len() as u64);
        }
        Ok(())
    }

    /// The most that pages have taken on the GPU at once.
    pub fn peak_bytes(&self) -> u64 {
        self.residency.peak_bytes()
    }

    /// Whether the last picture held a frame, and more has been loaded since.
    pub fn has_late_arrivals(&self) -> bool {
        self.is_late && self.residency.has_arrivals()
    }

    /// Call this before a picture's first sample. Pages are only taken in here, so all its samples show the same frames.
    pub fn begin_picture(&mut self, late_pages: LatePages) {
        self.is_late = false;
        self.has_news = late_pages == LatePages::Hold && self.residency.receive(Duration::ZERO);
        self.holds.begin_picture();
    }

    /// Gives the scene's frames their places on the GPU, and writes those to `entries`. If it holds an instance, it
    /// changes the scene. [`Self::stage`] must follow before the sample is drawn.
    pub fn update(
        &mut self,
        scene: &mut Scene,
        entries: &mut [AssetEntry],
        late_pages: LatePages,
    ) -> Result<()> {
        let frames = self.distinct(self.tracked(scene).map(|(_, frame)| frame));
        let (shown, due) = match late_pages {
            LatePages::Wait => {
                let due = self.residency.wait_for(&frames, &self.forecast, Duration::MAX)?;
                (due.expect("there is no time limit"), Vec::new())
            }
            LatePages::Hold => {
                let due = self.residency.cover(&frames)?;
                (self.hold(scene, &due), due)
            }
        };
        let fills = late_pages == LatePages::Hold && !self.is_complete;
        let wishes = self.residency.request(&[&shown, &due], &self.forecast, fills);
        self.residency.place(&shown, &wishes);
        self.residency.locate(&shown, entries);
        if !self.is_complete {
            self.is_complete = self.residency.locate_all(entries);
        }
        Ok(())
    }

    /// Puts the pages that have new places into a sample's `transfer`.
    pub fn stage(&mut self, transfer: &mut Transfer) -> Result<()> {
        self.residency.stage(transfer)
    }

    /// Moves each late instance to a frame that is loaded, or hides it. Returns the pages that the scene then shows.
    fn hold(&mut self, scene: &mut Scene, due: &[Need]) -> Vec<Need> {
        let cue = |(index, AssetFrame { asset, frame, glows }): (usize, _)| {
            let after = due.partition_point(|need| (need.page.chunk.asset, need.page.end) <= (asset, frame));
            let page = due.get(after).map(|need| need.page);
            let page = page.filter(|page| page.chunk.asset == asset && page.start <= frame);
            let cue = Cue { frame, need: page.map(|page| Need { page, glows }) };
            (index, (scene.instances[index].actor as usize, cue))
        };
        let (indices, cues): (Vec<_>, Vec<_>) = self.tracked(scene).map(cue).unzip();
        let residency = &self.residency;
        let needs = |cues: &[Option<Cue>]| Need::merge(cues.iter().filter_map(|&cue| cue?.need));
        let fit = |cues: &[Option<Cue>]| residency.paging.total(&needs(cues)) <= residency.paging.room;
        let readiness = |cue: Cue| residency.readiness(cue.need);
        let chosen = self.holds.choose(&cues, readiness, self.has_news, fit);
        let mut hidden = Vec::new();
        for ((index, (_, cue)), &shown) in indices.into_iter().zip(cues).zip(&chosen) {
            self.is_late |= shown != Some(cue) || !readiness(cue).is_ready();
            match shown {
                Some(shown) => scene.instances[index].frame = shown.frame as u32,
                None => hidden.push(scene.instances[index].actor),
            }
        }
        if !hidden.is_empty() {
            hidden.sort_unstable();
            scene.instances.retain(|instance| hidden.binary_search(&instance.actor).is_err());
        }
        needs(&chosen)
    }

    /// The instances that may need something loaded, each as its index in the scene and its frame.
    fn tracked(&self, scene: &Scene) -> impl Iterator<Item = (usize, AssetFrame)> {
        let paging = &self.residency.paging;
        let has_glow = self.has_glow && scene.features.emissive;
        let instances = if self.is_complete && !has_glow { &[] } else { &scene.instances[..] };
        let frame_of = move |&Instance { asset, frame, ref material, .. }: &Instance| {
            let glows = has_glow && material.emission.unwrap_or(paging.asset(asset).extremes.emission) > 0.0;
            AssetFrame { asset, frame: frame as usize, glows }
        };
        let streamed =
            instances.iter().enumerate().filter(|(_, instance)| paging.is_streamed(instance.asset));
        let frames = streamed.map(move |(index, instance)| (index, frame_of(instance)));
        frames.filter(|(_, frame)| !self.is_complete || frame.glows)
    }

    /// Sorts frames, and leaves out those that are repeated or empty.
    fn distinct(&self, frames: impl Iterator<Item = AssetFrame>) -> Vec<AssetFrame> {
        let frames: FxHashSet<_> =
            frames.map(|frame| AssetFrame { glows: frame.glows && self.has_glow, ..frame }).collect();
        let mut frames =
            Vec::from_iter(frames.into_iter().filter(|&frame| !self.residency.paging.is_empty(frame)));
        frames.sort_unstable();
        frames
    }
}
