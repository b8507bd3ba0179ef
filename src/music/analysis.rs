//! Loudness and spectrum analysis. Both are tables over the whole music, so live playback and video agree.
//!
//! Both pass through an envelope follower with an instant attack and an exponential release. A short sound
//! therefore shows on the video frame that it falls on or on the next one, and never earlier.

use rayon::prelude::*;
use rustfft::{FftPlanner, num_complex::Complex32};

use super::Music;

/// The time resolution of the tables.
const ROWS_PER_SECOND: f64 = 200.0;
/// The factor by which the envelope decays in one row. It halves in 50 ms.
const RELEASE: f32 = 0.933;
/// The length of the FFT window.
const WINDOW_SECONDS: f64 = 0.046;
/// The FFT window ends this long after the time of its row.
const LOOKAHEAD_SECONDS: f64 = 0.015;
const BANDS: usize = 60;
/// The bands are evenly spaced in pitch, over `OCTAVES` octaves from this frequency up.
const LOWEST_HERTZ: f64 = 20.0;
const OCTAVES: f64 = 10.0;
/// A band's level, from 0 to 1, spans this many decibels.
const RANGE_DECIBELS: f32 = 48.0;

/// The amplitude of each band, normalised so that the peak over all bands and times is 1.
pub type Spectrum = [f32; BANDS];

impl Music {
    /// The RMS amplitude at `time`, normalised so that the music's peak is 1.
    pub fn loudness(&self, time: f64) -> f32 {
        let table = self.loudness.get_or_init(|| {
            let length = self.frame_at(1.0 / ROWS_PER_SECOND);
            let power = |first: i64| {
                (first..first + length)
                    .flat_map(|index| self.frame(index))
                    .map(|sample| f32::from(sample).powi(2))
                    .sum::<f32>()
            };
            envelopes(self.row_frames().map(|first| [power(first).sqrt()]).collect()).into_flattened()
        });
        row_at(table, time).copied().unwrap_or(0.0)
    }

    /// The level of the strongest band between two frequencies in hertz, from 0 to 1 on a decibel scale.
    pub fn band(&self, time: f64, low: f64, high: f64) -> f32 {
        let band_position = |hertz: f64| {
            ((hertz / LOWEST_HERTZ).log2() * BANDS as f64 / OCTAVES).clamp(0.0, BANDS as f64 - 1.0)
        };
        let first = band_position(low).round() as usize;
        let end = band_position(high).round() as usize;
        let spectrum = row_at(self.spectra.get_or_init(|| self.spectra()), time);
        let amplitude = spectrum
            .map_or(0.0, |bands| bands[first..end.max(first + 1)].iter().copied().fold(0.0, f32::max));
        (1.0 + 20.0 * amplitude.log10() / RANGE_DECIBELS).max(0.0)
    }

    /// The first sample frame of each row. Rows continue for a second past the end, so that the envelopes can
    /// decay.
    fn row_frames(&self) -> impl IndexedParallelIterator<Item = i64> {
        (0..((self.seconds() + 1.0) * ROWS_PER_SECOND) as usize)
            .into_par_iter()
            .map(|row| self.frame_at(row as f64 / ROWS_PER_SECOND))
    }

    fn spectra(&self) -> Vec<Spectrum> {
        let length = self.frame_at(WINDOW_SECONDS) as usize;
        let fft = FftPlanner::new().plan_fft_forward(length.next_power_of_two());
        // The window is a Hann window, skewed so that most of its weight is near its end.
        let frames_before_row = length as i64 - self.frame_at(LOOKAHEAD_SECONDS);
        let window: Vec<f32> = (0..length)
            .map(|index| (std::f32::consts::PI * (index as f32 / length as f32).powi(2)).sin().powi(2))
            .collect();
        let bin = |band: usize| {
            LOWEST_HERTZ * (OCTAVES * band as f64 / BANDS as f64).exp2() * fft.len() as f64
                / f64::from(self.rate.get())
        };
        let edges: Vec<usize> = (0..=BANDS).map(|band| bin(band).round() as usize).collect();
        let spectrum = |first: i64| {
            let samples = (first - frames_before_row..)
                .zip(&window)
                .map(|(index, weight)| self.frame(index).map(f32::from).iter().sum::<f32>() * weight);
            let mut bins: Vec<Complex32> = samples
                .map(Complex32::from)
                .chain(std::iter::repeat(Complex32::ZERO))
                .take(fft.len())
                .collect();
            fft.process(&mut bins);
            let bins_of_band = |band: usize| {
                bins[..fft.len() / 2].iter().take(edges[band + 1].max(edges[band] + 1)).skip(edges[band])
            };
            std::array::from_fn(|band| bins_of_band(band).map(Complex32::norm_sqr).sum::<f32>().sqrt())
        };
        envelopes(self.row_frames().map(spectrum).collect())
    }
}

fn row_at<T>(table: &[T], time: f64) -> Option<&T> {
    table.get((time * ROWS_PER_SECOND + 1e-6) as usize).filter(|_| time >= 0.0)
}

/// Normalises the rows to a peak of 1, and runs the envelope follower over each column.
fn envelopes<const N: usize>(mut rows: Vec<[f32; N]>) -> Vec<[f32; N]> {
    let peak = rows.as_flattened().iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let mut envelope = [0.0; N];
    for row in &mut rows {
        envelope = std::array::from_fn(|band| f32::max(row[band] / peak, envelope[band] * RELEASE));
        *row = envelope;
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_shows_in_its_own_band_at_any_sample_rate() {
        for rate in [8000, 44_100, 192_000] {
            let tone = |index: u32| {
                let hertz = if index < rate { 100.0 } else { 3000.0 };
                [((f64::from(index) * hertz / f64::from(rate) * std::f64::consts::TAU).sin() * 20_000.0)
                    as i16; 2]
            };
            let music = Music::new(rate.try_into().unwrap(), (0..2 * rate).map(tone).collect());
            let levels = |time| {
                [(60.0, 150.0), (600.0, 1200.0), (2500.0, 3500.0)]
                    .map(|(low, high)| music.band(time, low, high).round())
            };
            assert_eq!(
                [levels(0.7), levels(1.7), levels(9.0)],
                [[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0; 3]],
                "{rate}"
            );
        }
    }
}
