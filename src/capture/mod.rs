//! Offline rendering to files and pipes, at a fixed time step.

mod ffmpeg;
mod format;
mod rate;
mod sequence;
mod sheet;
mod target;
mod video;

use std::{iter, sync::mpsc, thread};

use anyhow::Result;

pub use self::{
    format::PictureFormat,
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

/// How many finished frames can wait to be written. This bounds the memory in use.
const WAITING_FRAMES: usize = 2;

/// Returns the exposure of the frame at `time`, with the shutter open for `seconds`. The interval is centred
/// on `time`, and is clipped so that it does not cross a cut.
pub fn exposure(timeline: &Timeline, time: f64, seconds: f64) -> Exposure {
    let uncut = timeline.between_cuts(time);
    let open = (time - seconds / 2.0).max(uncut.start);
    Exposure {
        time,
        open,
        length: if seconds > 0.0 { (time + seconds / 2.0).min(uncut.end) - open } else { 0.0 },
    }
}

/// Renders a picture for each exposure and passes its pixels to `write`, which runs on another thread.
pub fn capture(
    renderer: &mut Renderer,
    timeline: &Timeline,
    mut exposures: impl ExactSizeIterator<Item = Exposure> + Clone,
    mut write: impl FnMut(&[u8]) -> Result<()> + Send,
) -> Result<()> {
    let samples = renderer.samples();
    let (sender, finished) = mpsc::sync_channel::<Vec<u8>>(WAITING_FRAMES);
    // A single picture can take long, so its progress is counted in samples.
    let by_sample = exposures.len() == 1;
    let bar = progress::bar("Rendering", if by_sample { samples as usize } else { exposures.len() });
    thread::scope(|scope| {
        let writer = scope.spawn(move || finished.into_iter().try_for_each(|pixels| write(&pixels)));
        let scene_at = |time| timeline.scene_at(time).inspect(|_| bar.inc(by_sample.into()));
        let bar = &bar;
        let mut receive = move |_, pixels: &[u8]| {
            bar.inc((!by_sample).into());
            Ok(sender.send(pixels.into())?)
        };
        let mut render = || {
            while let Some(exposure) = exposures.next() {
                let coming =
                    iter::once(exposure).chain(exposures.clone()).flat_map(|next| next.span(samples));
                renderer.look_ahead(coming, &|time, is_wanted| timeline.frames_at(time, is_wanted));
                renderer.submit(&scene_at, exposure, true, &mut receive)?;
            }
            renderer.finish(&mut receive)
        };
        let rendered = render();
        drop(receive);
        // When the writer fails, rendering fails too, but only the writer's error gives the cause.
        writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(rendered)
    })
}
