//! Rendering to files and pipes, on a fixed step of time.

mod ffmpeg;
mod rate;
mod sequence;
mod sheet;
mod target;
mod video;

use std::{sync::mpsc, thread};

use anyhow::Result;

pub use self::{
    rate::FrameRate,
    sequence::{Sequence, Shard},
    sheet::contact_sheet,
    target::Target,
    video::{Container, Encoding, Video, slides},
};
use crate::{
    progress,
    render::{Exposure, Renderer},
    timeline::Timeline,
};

/// Finished frames that can wait to be written. It bounds the memory.
const WAITING_FRAMES: usize = 2;

/// `seconds` is how long the shutter is open. It is centred on the time, but does not reach across a cut.
pub fn exposure(timeline: &Timeline, time: f64, seconds: f64) -> Exposure {
    let uncut = timeline.between_cuts(time);
    let open = (time - seconds / 2.0).max(uncut.start);
    Exposure {
        time,
        open,
        length: if seconds > 0.0 { (time + seconds / 2.0).min(uncut.end) - open } else { 0.0 },
    }
}

/// Hands each picture to `write`, which runs beside the tracing.
pub fn capture(
    renderer: &mut Renderer,
    timeline: &Timeline,
    mut exposures: impl ExactSizeIterator<Item = Exposure>,
    mut write: impl FnMut(&[u8]) -> Result<()> + Send,
) -> Result<()> {
    let samples = renderer.samples() as usize;
    let (sender, finished) = mpsc::sync_channel::<Vec<u8>>(WAITING_FRAMES);
    // A single picture can take long enough to want a bar of its own.
    let by_sample = exposures.len() == 1;
    let bar = progress::bar("Rendering", if by_sample { samples } else { exposures.len() });
    thread::scope(|scope| {
        let writer = scope.spawn(move || finished.into_iter().try_for_each(|pixels| write(&pixels)));
        let stage = |time| timeline.scene_at(time).inspect(|_| bar.inc(by_sample.into()));
        let bar = &bar;
        let mut receive = move |_, pixels: &[u8]| {
            bar.inc((!by_sample).into());
            Ok(sender.send(pixels.into())?)
        };
        let traced = exposures
            .try_for_each(|exposure| renderer.submit(&stage, exposure, true, &mut receive))
            .and_then(|()| renderer.finish(&mut receive));
        drop(receive);
        // A writer that has failed makes the tracing fail too, and knows the cause.
        writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(traced)
    })
}
