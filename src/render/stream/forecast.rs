//! The frames that the coming pictures will show.

use std::time::{Duration, Instant};

use crate::scene::AssetFrame;

/// How many of the coming times are looked at. It is several chunks of pictures.
const MAX_STEPS: usize = 128;
/// A playhead can be a script's closure, and so slow. After this long, the later times are left to the next call...
const TIME_LIMIT: Duration = Duration::from_millis(2);
/// ...once this many have been added, so that the forecast gains on the clock.
const MIN_NEW_STEPS: usize = 4;
/// Times that are closer than this are the same step.
const TIME_TOLERANCE: f64 = 1e-7;

/// Gives the frames that are shown at a time. Its second argument tells, from an asset's index and whether it
/// glows, if its frames are of interest.
pub type FrameSource<'a> = &'a dyn Fn(f64, &(dyn Fn(usize, bool) -> bool + Sync)) -> Vec<AssetFrame>;

#[derive(Default)]
pub struct Forecast {
    steps: Vec<(f64, Vec<AssetFrame>)>,
}

impl Forecast {
    /// Moves on to these times. It calls `frames_at` only for those that are new.
    pub fn update(&mut self, times: impl Iterator<Item = f64>, frames_at: impl Fn(f64) -> Vec<AssetFrame>) {
        let (started, mut new_steps) = (Instant::now(), 0);
        let mut known = std::mem::take(&mut self.steps);
        for time in times.take(MAX_STEPS) {
            let is_same = |step: &(f64, _)| (step.0 - time).abs() < TIME_TOLERANCE;
            if let Some(index) = known.iter().position(is_same) {
                self.steps.push(known.remove(index));
            } else if !self.steps.iter().any(is_same)
                && (new_steps < MIN_NEW_STEPS || started.elapsed() < TIME_LIMIT)
            {
                self.steps.push((time, frames_at(time)));
                new_steps += 1;
            }
        }
    }

    /// The frames at each time, soonest first, less those steps in which nothing changes.
    pub fn steps(&self) -> impl Iterator<Item = &[AssetFrame]> {
        self.steps.chunk_by(|a, b| a.1 == b.1).map(|same| &same[0].1[..])
    }
}
