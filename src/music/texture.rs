//! The music's spectrum and wave at an instant, as the textures that Shadertoy and ISF shaders expect.
//!
//! The spectrum follows the `AnalyserNode` of the Web Audio API, with its default settings. That smooths each frame's
//! spectrum with the one before. Here, a few earlier windows are analysed instead, so that seeking equals playing.

use std::{f32::consts::TAU, sync::Arc};

use glam::UVec2;
use rustfft::{Fft, FftPlanner, num_complex::Complex32};

use super::Music;
use crate::bitmap::Bitmap;

/// Lengths are in samples at this rate, so that a column stands for the same pitch or time at any rate of the music.
const NOMINAL_RATE: f64 = 44_100.0;
const WINDOW_SAMPLES: f64 = 2048.0;
/// The bins of the spectrum that are shown, and the fewest samples that the wave spans.
const COLUMNS: usize = 512;
/// Vulkan guarantees textures this wide.
const MAX_COLUMNS: u32 = 4096;
/// The levels that are shown as 0 and as 1.
const MIN_DECIBELS: f32 = -100.0;
const MAX_DECIBELS: f32 = -30.0;
/// Each window counts this much of the one after it.
const SMOOTHING: f32 = 0.8;
const SMOOTHED_WINDOWS: i32 = 8;
const SECONDS_BETWEEN_WINDOWS: f64 = 1.0 / 60.0;

/// The weights of the left and the right channel in a row.
type Mix = [f32; 2];
const MONO: Mix = [0.5, 0.5];
const LEFT: Mix = [1.0, 0.0];
const RIGHT: Mix = [0.0, 1.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SoundTexture {
    /// Shadertoy's 512 x 2, with the spectrum at the bottom and the wave above it.
    SpectrumAndWave,
    /// ISF's, with this many columns. The left channel is the bottom row, and the right is above it.
    Wave(u32),
    Spectrum(u32),
}

impl SoundTexture {
    /// The grey texture of what has been heard up to `time`. With no music, it is that of silence.
    pub fn at(self, music: Option<&Music>, time: f64) -> Bitmap {
        let columns = match self {
            Self::SpectrumAndWave => COLUMNS,
            Self::Wave(columns) | Self::Spectrum(columns) => columns.clamp(1, MAX_COLUMNS) as usize,
        };
        let wave = |mix| wave_row(music, time, mix, columns);
        let spectrum = |mix| spectrum_row(music, time, mix, columns);
        let rows = match self {
            Self::SpectrumAndWave => [wave(MONO), spectrum(MONO)],
            Self::Wave(_) => [RIGHT, LEFT].map(wave),
            Self::Spectrum(_) => [RIGHT, LEFT].map(spectrum),
        };
        let pixels = rows.iter().flatten().map(|&level| [level, level, level, u8::MAX]).collect();
        Bitmap { size: UVec2::new(columns as u32, 2), pixels }
    }
}

fn wave_row(music: Option<&Music>, time: f64, mix: Mix, columns: usize) -> Vec<u8> {
    let seconds_per_column = columns.max(COLUMNS) as f64 / columns as f64 / NOMINAL_RATE;
    let times = (1..=columns).rev().map(|back| time - back as f64 * seconds_per_column);
    let samples = times.map(|time| music.map_or(0.0, |music| music.sample(music.frame_at(time), mix)));
    samples.map(|sample| (128.0 * (1.0 + sample)) as u8).collect()
}

fn spectrum_row(music: Option<&Music>, time: f64, mix: Mix, columns: usize) -> Vec<u8> {
    let magnitudes = music.map_or([0.0; COLUMNS], |music| music.magnitudes(time, mix));
    let level = |column: usize| {
        let first = column * COLUMNS / columns;
        let bins = &magnitudes[first..((column + 1) * COLUMNS / columns).max(first + 1)];
        let decibels = 20.0 * bins.iter().copied().fold(f32::MIN_POSITIVE, f32::max).log10();
        (255.0 * (decibels - MIN_DECIBELS) / (MAX_DECIBELS - MIN_DECIBELS)) as u8
    };
    (0..columns).map(level).collect()
}

/// An FFT, and a Blackman window of its length that also divides by that length.
pub(super) struct Analyser {
    fft: Arc<dyn Fft<f32>>,
    window: Vec<f32>,
}

impl Analyser {
    fn new(length: usize) -> Self {
        let weight = |index: usize| {
            let phase = TAU * index as f32 / length as f32;
            (0.42 - 0.5 * phase.cos() + 0.08 * (2.0 * phase).cos()) / length as f32
        };
        Self { fft: FftPlanner::new().plan_fft_forward(length), window: (0..length).map(weight).collect() }
    }
}

impl Music {
    /// A sample from -1 to 1.
    fn sample(&self, index: i64, mix: Mix) -> f32 {
        let [left, right] = self.frame(index).map(f32::from);
        (left * mix[0] + right * mix[1]) / 32_768.0
    }

    /// The smoothed magnitudes of the first bins. Those above half the sample rate are 0.
    fn magnitudes(&self, time: f64, mix: Mix) -> [f32; COLUMNS] {
        let length = self.frame_at(WINDOW_SAMPLES / NOMINAL_RATE);
        let Analyser { fft, window } = self.analyser.get_or_init(|| Analyser::new(length as usize));
        let mut magnitudes = [0.0; COLUMNS];
        for age in 0..SMOOTHED_WINDOWS {
            let first = self.frame_at(time - f64::from(age) * SECONDS_BETWEEN_WINDOWS) - length;
            let samples = (first..).zip(window).map(|(index, weight)| self.sample(index, mix) * weight);
            let mut bins: Vec<Complex32> = samples.map(Complex32::from).collect();
            fft.process(&mut bins);
            let weight = (1.0 - SMOOTHING) * SMOOTHING.powi(age) / (1.0 - SMOOTHING.powi(SMOOTHED_WINDOWS));
            for (magnitude, bin) in magnitudes.iter_mut().zip(&bins[..bins.len() / 2]) {
                *magnitude += weight * bin.norm_sqr().sqrt();
            }
        }
        magnitudes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A second of a tone in the left channel only, at the pitch of bin 40.
    fn tone(rate: u32, amplitude: f64) -> Music {
        let turns_per_sample = 40.0 * NOMINAL_RATE / WINDOW_SAMPLES / f64::from(rate);
        let sample = |index| (f64::from(index) * turns_per_sample * std::f64::consts::TAU).sin() * amplitude;
        Music::new(
            rate.try_into().unwrap(),
            (0..rate).map(|index| [(sample(index) * 32_767.0) as i16, 0]).collect(),
        )
    }

    fn rows(texture: SoundTexture, music: Option<&Music>, time: f64) -> [Vec<u8>; 2] {
        let Bitmap { size, pixels } = texture.at(music, time);
        [0, 1].map(|row| {
            pixels.chunks(size.x as usize).nth(row).unwrap().iter().map(|pixel| pixel[0]).collect()
        })
    }

    #[test]
    fn a_tone_has_the_column_and_the_level_that_web_audio_gives_it_at_any_rate() {
        for rate in [8000, 44_100, 96_000] {
            let [_, spectrum] = rows(SoundTexture::SpectrumAndWave, Some(&tone(rate, 0.1)), 0.5);
            // Mono halves 0.1, a real signal halves it again, and the window's gain is 0.42. That is -39.6 dB.
            assert!(spectrum[40].abs_diff(220) <= 1, "{rate}: {}", spectrum[40]);
            assert_eq!(spectrum.iter().max(), Some(&spectrum[40]));
            assert_eq!(spectrum[300], 0);
        }
    }

    #[test]
    fn isf_has_a_row_for_each_channel() {
        let music = tone(44_100, 0.5);
        let [right, left] = rows(SoundTexture::Wave(256), Some(&music), 0.5);
        assert_eq!((right, left.iter().min(), left.iter().max()), (vec![128; 256], Some(&64), Some(&191)));
        let [right, left] = rows(SoundTexture::Spectrum(16), Some(&music), 0.5);
        assert_eq!((right, left[1], left[8]), (vec![0; 16], 255, 0));
    }

    #[test]
    fn there_is_silence_without_music_and_outside_it() {
        let music = tone(8000, 1.0);
        for (music, time) in [(None, 0.5), (Some(&music), 0.0), (Some(&music), 2.0)] {
            assert_eq!(rows(SoundTexture::SpectrumAndWave, music, time), [vec![128; 512], vec![0; 512]]);
        }
    }
}
