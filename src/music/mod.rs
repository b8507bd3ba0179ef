//! A demo's music: decoded whole, so that it can be played, measured and cut at any time.

mod analysis;

use std::{io::Cursor, num::NonZero, sync::OnceLock};

use anyhow::{Context, Result, ensure};
use rodio::{Decoder, Source};

/// Over 90 minutes at 48 kHz.
const MAX_FRAMES: usize = 1 << 28;

pub struct Music {
    pub rate: NonZero<u32>,
    /// Left and right.
    frames: Vec<[i16; 2]>,
    loudness: OnceLock<Vec<f32>>,
    spectra: OnceLock<Vec<analysis::Spectrum>>,
}

impl Music {
    pub const MAX_FILE_BYTES: u64 = 2 << 30;

    pub fn new(rate: NonZero<u32>, frames: Vec<[i16; 2]>) -> Self {
        Self { rate, frames, loudness: OnceLock::new(), spectra: OnceLock::new() }
    }

    pub fn decode(bytes: Vec<u8>) -> Result<Self> {
        let length = bytes.len() as u64;
        let decoder =
            Decoder::builder().with_data(Cursor::new(bytes)).with_byte_len(length).with_gapless(true).build();
        let mut decoder = decoder.context("it is not Ogg Vorbis, MP3, FLAC or WAV")?;
        let rate = decoder.sample_rate();
        let channels = usize::from(decoder.channels().get());
        let stated = decoder.total_duration();
        ensure!((1000..=768_000).contains(&rate.get()), "its sample rate is {rate}");
        let (mut frames, mut frame) = (Vec::new(), Vec::new());
        loop {
            frame.clear();
            frame.extend(decoder.by_ref().take(channels));
            let pair = match frame[..] {
                _ if frame.len() < channels => break,
                [only] => [only; 2],
                // Surround channels lie in another order in each format, so all go to both sides.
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
        // An MP3's length is often an estimate, so this cannot be an error.
        if let Some(stated) =
            stated.map(|stated| stated.as_secs_f64()).filter(|stated| 0.9 * stated > music.seconds() + 0.1)
        {
            eprintln!(
                "warning: the music says that it lasts {stated:.1} s, but only {:.1} s could be decoded",
                music.seconds()
            );
        }
        Ok(music)
    }

    pub fn seconds(&self) -> f64 {
        self.frames.len() as f64 / f64::from(self.rate.get())
    }

    pub fn frame_at(&self, time: f64) -> i64 {
        (time * f64::from(self.rate.get())).round() as i64
    }

    /// It is silent outside the music.
    pub fn frame(&self, index: i64) -> [i16; 2] {
        usize::try_from(index).ok().and_then(|index| self.frames.get(index).copied()).unwrap_or_default()
    }
}
