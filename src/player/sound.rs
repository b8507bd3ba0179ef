//! Playing the music, and keeping the picture in step with what is heard.

use std::{
    num::NonZero,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicI64, Ordering::Relaxed},
    },
    time::Duration,
};

use anyhow::Result;
use rodio::{DeviceSinkBuilder, MixerDeviceSink, Source, cpal::BufferSize};

use crate::music::Music;

/// The share of the picture's lead or lag that is taken out in a second.
const CATCH_UP: f64 = 2.0;
/// A device that is further off than this has stalled or run away, and the picture does not follow it.
const MAX_DRIFT: f64 = 0.5;

#[derive(Default)]
struct Needle {
    /// The next frame that the device takes.
    frame: AtomicI64,
    is_playing: AtomicBool,
}

pub struct Sound {
    pub music: Arc<Music>,
    needle: Arc<Needle>,
    /// How long a frame waits in the device's two buffers, on average.
    latency: f64,
    _device: MixerDeviceSink,
}

impl Sound {
    pub fn open(music: Arc<Music>) -> Result<Self> {
        // ALSA would print a dozen lines of its own where there is no device.
        #[cfg(target_os = "linux")]
        alsa::Output::local_error_handler().ok();
        let mut device = DeviceSinkBuilder::open_default_sink()?;
        device.log_on_drop(false);
        let frames =
            if let BufferSize::Fixed(frames) = *device.config().buffer_size() { frames } else { 1024 };
        let latency = 1.5 * f64::from(frames) / f64::from(device.config().sample_rate().get());
        let needle = Arc::<Needle>::default();
        device.mixer().add(Groove { music: music.clone(), needle: needle.clone(), right: None });
        Ok(Self { music, needle, latency, _device: device })
    }

    pub fn cue(&self, time: f64, is_playing: bool) {
        self.needle.frame.store(self.music.frame_at(time), Relaxed);
        self.needle.is_playing.store(is_playing, Relaxed);
    }

    /// How far the picture should move on from `time`, after `seconds` of the wall clock.
    pub fn pace(&self, time: f64, seconds: f64) -> f64 {
        let heard = self.needle.frame.load(Relaxed) as f64 / f64::from(self.music.rate.get()) - self.latency;
        pace(heard - time, seconds).unwrap_or_else(|| {
            self.cue(time + seconds, true);
            seconds
        })
    }
}

/// The device's clock moves a buffer at a time, so the wall clock sets the step, and is only leant on.
fn pace(to_heard: f64, seconds: f64) -> Option<f64> {
    let drift = to_heard - seconds;
    (drift.abs() < MAX_DRIFT).then(|| (seconds + drift * (CATCH_UP * seconds).min(1.0)).max(0.0))
}

struct Groove {
    music: Arc<Music>,
    needle: Arc<Needle>,
    right: Option<i16>,
}

impl Iterator for Groove {
    type Item = f32;

    fn next(&mut self) -> Option<f32> {
        let sample = self.right.take().unwrap_or_else(|| {
            let is_playing = self.needle.is_playing.load(Relaxed);
            let [left, right] =
                if is_playing { self.music.frame(self.needle.frame.fetch_add(1, Relaxed)) } else { [0; 2] };
            self.right = Some(right);
            left
        });
        Some(f32::from(sample) / 32_768.0)
    }
}

impl Source for Groove {
    fn current_span_len(&self) -> Option<usize> {
        None
    }

    fn channels(&self) -> NonZero<u16> {
        const { NonZero::new(2).unwrap() }
    }

    fn sample_rate(&self) -> NonZero<u32> {
        self.music.rate
    }

    fn total_duration(&self) -> Option<Duration> {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_picture_follows_a_coarse_and_fast_audio_clock_smoothly() {
        let (step, buffer, mut time) = (1.0 / 60.0, 0.043, 0.0);
        for frame in 1..10_000 {
            let truly = 1.005 * f64::from(frame) * step;
            let moved = pace(((truly / buffer).floor() + 0.5) * buffer - time, step).unwrap();
            time += moved;
            assert!((moved / step - 1.0).abs() < 0.06 && (time - truly).abs() < 0.008, "frame {frame}");
        }
        assert_eq!(pace(-3.0, step), None);
    }

    #[test]
    fn the_groove_is_silent_and_still_while_paused() {
        let music = Arc::new(Music::new(NonZero::new(8000).unwrap(), vec![[16_384, -16_384], [8192, 0]]));
        let mut groove = Groove { music, needle: Arc::default(), right: None };
        assert_eq!(groove.by_ref().take(4).collect::<Vec<_>>(), [0.0; 4]);
        groove.needle.is_playing.store(true, Relaxed);
        assert_eq!(groove.take(6).collect::<Vec<_>>(), [0.5, -0.5, 0.25, 0.0, 0.0, 0.0]);
    }
}
