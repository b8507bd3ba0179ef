//! Video frame rates, as exact fractions.

use std::{fmt, ops::Range, str::FromStr};

use anyhow::{Context, Error, Result, ensure};

const MAX_RATE: u64 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameRate {
    frames: u64,
    seconds: u64,
}

impl FrameRate {
    pub fn time(self, frame: u64) -> f64 {
        (frame * self.seconds) as f64 / self.frames as f64
    }

    pub fn per_second(self) -> f64 {
        self.frames as f64 / self.seconds as f64
    }

    /// The fraction as OpenEXR stores it: in its lowest terms, and rounded if those do not fit.
    pub fn as_rational(self) -> (i32, u32) {
        let (mut divisor, mut rest) = (self.frames, self.seconds);
        while rest > 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        divisor *= (self.frames / divisor).div_ceil(i32::MAX as u64);
        ((self.frames / divisor) as i32, (self.seconds / divisor) as u32)
    }

    /// Returns the frames whose time `t` satisfies `from <= t < to`.
    pub fn frames(self, from: f64, to: f64) -> Result<Range<u64>> {
        let frames = self.first_frame_from(from)..self.first_frame_from(to);
        ensure!(!frames.is_empty(), "no frame lies from {from} s up to {to} s");
        Ok(frames)
    }

    /// Converts a script's rate, which is a plain number. One such as 29.97 stands for the exact broadcast
    /// rate.
    pub fn nearest(per_second: f64) -> Result<Self> {
        format!("{per_second:.3}").trim_end_matches('0').parse()
    }

    /// The first frame at or after `time`.
    pub fn first_frame_from(self, time: f64) -> u64 {
        let guess = (time * self.per_second()) as u64;
        (guess.saturating_sub(1)..).find(|&frame| self.time(frame) >= time).unwrap_or(guess)
    }
}

impl fmt::Display for FrameRate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.frames, self.seconds)
    }
}

impl FromStr for FrameRate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let whole = |text: &str| text.trim().parse::<u32>().ok().map(u64::from);
        let fraction = || match (text, text.split_once('/')) {
            ("23.976" | "23.98", _) => Some((24_000, 1001)),
            ("29.97", _) => Some((30_000, 1001)),
            ("59.94", _) => Some((60_000, 1001)),
            ("119.88", _) => Some((120_000, 1001)),
            (_, Some((frames, seconds))) => Some((whole(frames)?, whole(seconds)?)),
            _ => {
                let (units, decimals) = text.split_once('.').unwrap_or((text, ""));
                Some((
                    whole(&format!("{units}{decimals}"))?,
                    10u32.checked_pow(decimals.len() as u32)?.into(),
                ))
            }
        };
        let (frames, seconds) = fraction().context("a rate looks like 60, 29.97 or 30000/1001")?;
        ensure!(frames > 0 && frames <= MAX_RATE * seconds, "a rate is above 0 and at most {MAX_RATE}");
        Ok(Self { frames, seconds })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn broadcast_rates_are_exact_and_nonsense_is_refused() {
        assert_eq!(
            [29.97, 30.0 / 1.001, 50.0].map(|rate| FrameRate::nearest(rate).unwrap().to_string()),
            ["30000/1001", "30000/1001", "50/1"]
        );
        assert_eq!("29.97".parse::<FrameRate>().unwrap(), "30000/1001".parse().unwrap());
        assert_eq!("12.5".parse::<FrameRate>().unwrap().time(25), 2.0);
        assert_eq!("12.50".parse::<FrameRate>().unwrap().as_rational(), (25, 2));
        for text in ["", "0", "-1", "1/0", "fast", "1e9", "1001"] {
            assert!(text.parse::<FrameRate>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_frames_own_time_finds_that_frame() {
        for rate in ["10", "59.94", "60"].map(|text| text.parse::<FrameRate>().unwrap()) {
            for frame in 0..5000 {
                assert_eq!(rate.first_frame_from(rate.time(frame)), frame);
                assert_eq!(rate.first_frame_from(rate.time(frame) + 1e-9), frame + 1);
            }
        }
    }
}
