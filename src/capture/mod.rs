//! Rendering to files and pipes, on a fixed step of time.

mod rate;
mod target;

use std::ops::Range;

use anyhow::{Result, ensure};

pub use self::{rate::FrameRate, target::Target};
use crate::{
    progress,
    render::{Fetch, Renderer},
    timeline::Timeline,
};

/// The moments to capture.
pub enum Moments {
    Still(f64),
    Frames(FrameRate, Range<u64>),
}

impl Moments {
    /// The video frames with `from <= t < to`.
    pub fn between(rate: FrameRate, from: f64, to: f64) -> Result<Self> {
        let frames = rate.first_frame_from(from)..rate.first_frame_from(to);
        ensure!(!frames.is_empty(), "no frame lies from {from} s up to {to} s");
        Ok(Self::Frames(rate, frames))
    }

    fn numbers(&self) -> Range<u64> {
        match self {
            Self::Still(_) => 0..1,
            Self::Frames(_, frames) => frames.clone(),
        }
    }

    fn time(&self, number: u64) -> f64 {
        match self {
            Self::Still(time) => *time,
            Self::Frames(rate, _) => rate.time(number),
        }
    }
}

pub fn capture(
    renderer: &mut Renderer,
    timeline: &Timeline,
    moments: &Moments,
    target: &Target,
) -> Result<()> {
    let (size, mut number) = (renderer.picture().size(), moments.numbers().start);
    let bar = progress::bar("Rendering", moments.numbers().count());
    let scenes = moments.numbers().map(|number| timeline.scene_at(moments.time(number)));
    renderer.stream(scenes, Fetch::Pixels, |frame| {
        target.write(number, size, frame.pixels())?;
        number += 1;
        bar.inc(1);
        Ok(())
    })
}
