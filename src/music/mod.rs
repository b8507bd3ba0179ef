//! A demo's music. It is decoded in full, so that it can be played, analysed and trimmed at any position.

mod analysis;
mod texture;

use std::{io::Cursor, num::NonZero, sync::OnceLock};

use anyhow::{Context, Result, ensure};
use rodio::{Decoder, Source};

pub use self::texture::SoundTexture;

/// The limit on sample frames, which is over 90 minutes at 48 kHz.
const MAX_FRAMES: usize = 1 << 28;

/// Stereo 16-bit PCM audio, with analysis tables that are computed on first use.
pub struct Music {
    /// The sample rate, in hertz.
    pub rate: NonZero<u32>,
    /// Sample frames: a left and a right sample each.
    frames: Vec<[i16; 2]>,
    loudness: OnceLock<Vec<f32>>,
    spectra: OnceLock<Vec<analysis::Spectrum>>,
    analyser: OnceLock<texture::Analyser>,
}

impl Music {
    pub const MAX_FILE_BYTES: u64 = 2 << 30;

    pub fn new(rate: NonZero<u32>, frames: Vec<[i16; 2]>) -> Self {
        Self { rate, frames, loudness: OnceLock::new(), spectra: OnceLock::new(), analyser: OnceLock::new() }
    }

    pub fn decode(bytes: Vec<u8>) -> Result<Self> {
        let length = bytes.len() as u64;
        let decoder =
            Decoder::builder().with_data(Cursor::new(bytes)).with_byte_len(length).with_gapless(true).build();
        let mut decoder = decoder.context("it is not Ogg Vorbis, MP3, FLAC or WAV")?;
        let rate = decoder.sample_rate();
        let channels = usize::from(decoder.channels().get());
        let declared = decoder.total_duration();
        ensure!((1000..=768_000).contains(&rate.get()), "its sample rate is {rate}");
        let (mut frames, mut frame) = (Vec::new(), Vec::new());
        loop {
            frame.clear();
            frame.extend(decoder.by_ref().take(channels));
            let pair = match frame[..] {
                _ if frame.len() < channels => break,
                [only] => [only; 2],
                // Formats order their surround channels differently, so all channels are mixed down to mono.
                [_, _, _, ..] => [frame.iter().sum::<f32>() / (channels as f32).sqrt(); 2],
                _ => [frame[0], frame[1]],
            };
            ensure!(
                frames.len() < MAX_FRAMES,
                "it is longer than the limit of {} minutes at its rate",
                MAX_FRAMES / 60 / rate.get() as usize
            );
            frames.push(pair.map(|sample| (sample * 32_768.0).round() as i16));
        }
        let music = Self::new(rate, frames);
        ensure!(!music.frames.is_empty(), "it holds no sound");
        // The duration that an MP3 declares is often an estimate, so a shortfall is only a warning.
        if let Some(declared) = declared
            .map(|declared| declared.as_secs_f64())
            .filter(|declared| 0.9 * declared > music.seconds() + 0.1)
        {
            log::warn!(
                "the music says that it lasts {declared:.1} s, but only {:.1} s could be decoded",
                music.seconds()
            );
        }
        Ok(music)
    }

    pub fn seconds(&self) -> f64 {
        self.frames.len() as f64 / f64::from(self.rate.get())
    }

    /// The index of the sample frame nearest to `time`, in seconds.
    pub fn frame_at(&self, time: f64) -> i64 {
        (time * f64::from(self.rate.get())).round() as i64
    }

    /// The sample frame at `index`, or silence if the index is out of range.
    pub fn frame(&self, index: i64) -> [i16; 2] {
        usize::try_from(index).ok().and_then(|index| self.frames.get(index).copied()).unwrap_or_default()
    }
}
