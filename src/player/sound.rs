//! Playing the music, and keeping the picture in sync with the audio clock.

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

/// How fast the picture's lead or lag is corrected, in multiples of that drift per second.
const CORRECTION_RATE: f64 = 2.0;
/// An audio device that is more than this many seconds off has stalled or run away, and the picture does not
/// follow it.
const MAX_DRIFT: f64 = 0.5;
/// The buffer length in frames that is assumed for a device which does not report one.
const DEFAULT_BUFFER_FRAMES: u32 = 1024;

/// The playback position, which the player shares with the audio thread.
#[derive(Default)]
struct PlaybackCursor {
    /// The index of the next audio frame that the device will read.
    frame: AtomicI64,
    is_playing: AtomicBool,
}

pub struct Sound {
    pub music: Arc<Music>,
    cursor: Arc<PlaybackCursor>,
    /// The mean seconds that an audio frame waits in the device's two buffers before it is heard.
    latency: f64,
    _device: MixerDeviceSink,
}

impl Sound {
    pub fn open(music: Arc<Music>) -> Result<Self> {
        // Without this, ALSA prints a dozen lines of its own on a machine with no audio device.
        #[cfg(target_os = "linux")]
        alsa::Output::local_error_handler().ok();
        let mut device = DeviceSinkBuilder::open_default_sink()?;
        device.log_on_drop(false);
        let frames = if let BufferSize::Fixed(frames) = *device.config().buffer_size() {
            frames
        } else {
            DEFAULT_BUFFER_FRAMES
        };
        let latency = 1.5 * f64::from(frames) / f64::from(device.config().sample_rate().get());
        let cursor = Arc::<PlaybackCursor>::default();
        device.mixer().add(MusicSource { music: music.clone(), cursor: cursor.clone(), right: None });
        Ok(Self { music, cursor, latency, _device: device })
    }

    /// Moves the playback position to `time`, and plays or pauses.
    pub fn seek(&self, time: f64, is_playing: bool) {
        self.cursor.frame.store(self.music.frame_at(time), Relaxed);
        self.cursor.is_playing.store(is_playing, Relaxed);
    }

    /// Returns how far the picture should advance from `time`, after `seconds` have passed on the wall clock.
    pub fn time_step(&self, time: f64, seconds: f64) -> f64 {
        let heard = self.cursor.frame.load(Relaxed) as f64 / f64::from(self.music.rate.get()) - self.latency;
        time_step(heard - time, seconds).unwrap_or_else(|| {
            self.seek(time + seconds, true);
            seconds
        })
    }
}

/// Returns the time step, or `None` if the drift is too large to correct. `to_heard` is the audio clock minus
/// the picture's time. The audio clock advances a whole buffer at a time, so the wall clock sets the step and
/// the audio clock only nudges it.
fn time_step(to_heard: f64, seconds: f64) -> Option<f64> {
    let drift = to_heard - seconds;
    (drift.abs() < MAX_DRIFT).then(|| (seconds + drift * (CORRECTION_RATE * seconds).min(1.0)).max(0.0))
}

/// Feeds the music to the device as interleaved stereo samples, or silence while paused.
struct MusicSource {
    music: Arc<Music>,
    cursor: Arc<PlaybackCursor>,
    /// The right sample of the frame whose left sample was just returned.
    right: Option<i16>,
}

impl Iterator for MusicSource {
    type Item = f32;

    fn next(&mut self) -> Option<f32> {
        let sample = self.right.take().unwrap_or_else(|| {
            let is_playing = self.cursor.is_playing.load(Relaxed);
            let [left, right] =
                if is_playing { self.music.frame(self.cursor.frame.fetch_add(1, Relaxed)) } else { [0; 2] };
            self.right = Some(right);
            left
        });
        Some(f32::from(sample) / 32_768.0)
    }
}

impl Source for MusicSource {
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
            let exact = 1.005 * f64::from(frame) * step;
            let moved = time_step(((exact / buffer).floor() + 0.5) * buffer - time, step).unwrap();
            time += moved;
            assert!((moved / step - 1.0).abs() < 0.06 && (time - exact).abs() < 0.008, "frame {frame}");
        }
        assert_eq!(time_step(-3.0, step), None);
    }

    #[test]
    fn the_source_is_silent_and_does_not_advance_while_paused() {
        let music = Arc::new(Music::new(NonZero::new(8000).unwrap(), vec![[16_384, -16_384], [8192, 0]]));
        let mut source = MusicSource { music, cursor: Arc::default(), right: None };
        assert_eq!(source.by_ref().take(4).collect::<Vec<_>>(), [0.0; 4]);
        source.cursor.is_playing.store(true, Relaxed);
        assert_eq!(source.take(6).collect::<Vec<_>>(), [0.5, -0.5, 0.25, 0.0, 0.0, 0.0]);
    }
}
