//! Which frame of its asset an instance shows.

use std::sync::{Mutex, PoisonError};

use anyhow::Result;

use super::{Track, quadrature::integrate};

/// A rate given by a function is integrated in cells this long, so that seeking equals playing.
const CELL_SECONDS: f64 = 0.125;
/// Keeps rounding from showing a frame late, as when 8 x (3 / 24) comes out just under 1.
const FRAME_SLACK: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Playback {
    Loop,
    Once,
    PingPong,
}

impl Playback {
    fn wrap(self, frame: i64, count: i64) -> i64 {
        match self {
            Self::Loop => frame.rem_euclid(count),
            Self::Once => frame.clamp(0, count - 1),
            Self::PingPong => {
                let period = (2 * count - 2).max(1);
                let phase = frame.rem_euclid(period);
                phase.min(period - phase)
            }
        }
    }
}

pub struct Playhead {
    /// Asset frames a second.
    pub rate: Track<f64>,
    pub offset: Track<f64>,
    /// Overrides the rate and the offset.
    pub frame: Track<Option<f64>>,
    pub playback: Playback,
    frame_count: usize,
    /// A function's integral up to the end of each cell, as far as it has been needed.
    cell_sums: Mutex<Vec<f64>>,
}

impl Playhead {
    pub fn new(frame_count: usize, fps: f64) -> Self {
        let (rate, offset) = (fps.into(), 0.0.into());
        Self {
            rate,
            offset,
            frame: None.into(),
            playback: Playback::Loop,
            frame_count,
            cell_sums: Mutex::default(),
        }
    }

    /// Call this when the rate's function has changed its answers.
    pub fn forget(&self) {
        self.cell_sums.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }

    /// `start` must be the same in every call.
    pub fn frame_at(&self, start: f64, time: f64) -> Result<usize> {
        let position = match self.frame.at(time)? {
            Some(frame) => frame,
            None => self.offset.at(time)? + self.travelled(start, time)?,
        };
        Ok(self.playback.wrap((position + FRAME_SLACK).floor() as i64, self.frame_count as i64) as usize)
    }

    fn travelled(&self, start: f64, time: f64) -> Result<f64> {
        let rate = match &self.rate {
            Track::Constant(rate) => return Ok(rate * (time - start)),
            Track::Curve(curve, origin) => return Ok(curve.area(time - origin) - curve.area(start - origin)),
            other => |time| other.at(time),
        };
        let edge = |cell: usize| start + cell as f64 * CELL_SECONDS;
        let cell = ((time - start) / CELL_SECONDS) as usize;
        let mut sums = self.cell_sums.lock().unwrap_or_else(PoisonError::into_inner);
        for next in sums.len()..cell {
            let sum = sums.last().unwrap_or(&0.0) + integrate(&rate, edge(next), edge(next + 1))?;
            sums.push(sum);
        }
        Ok(sums[..cell].last().unwrap_or(&0.0) + integrate(&rate, edge(cell), time)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn playhead(rate: fn(f64) -> f64) -> Playhead {
        Playhead { rate: Track::function(move |time| Ok(rate(time))), ..Playhead::new(1000, 8.0) }
    }

    #[test]
    fn each_playback_wraps_in_both_directions() {
        let frames =
            |playback: Playback, count| (-3..7).map(|frame| playback.wrap(frame, count)).collect::<Vec<_>>();
        assert_eq!(frames(Playback::Loop, 3), [0, 1, 2, 0, 1, 2, 0, 1, 2, 0]);
        assert_eq!(frames(Playback::Once, 3), [0, 0, 0, 0, 1, 2, 2, 2, 2, 2]);
        assert_eq!(frames(Playback::PingPong, 3), [1, 2, 1, 0, 1, 2, 1, 0, 1, 2]);
        assert_eq!(frames(Playback::PingPong, 1), [0; 10]);
    }

    #[test]
    fn a_function_integrates_to_its_closed_form_in_any_order() {
        let wave = playhead(|time| 20.0 * (3.0 * time).cos());
        let step = playhead(|time| if time < 2.3 { 8.0 } else { -4.0 });
        for time in [7.31, 2.4, 100.0, 3.0] {
            let exact = 20.0 / 3.0 * (f64::sin(3.0 * time) - f64::sin(3.0));
            assert!((wave.travelled(1.0, time).unwrap() - exact).abs() < 1e-6, "wave at {time}");
            assert!(
                (step.travelled(1.0, time).unwrap() - (10.4 - 4.0 * (time - 2.3))).abs() < 1e-3,
                "step at {time}"
            );
        }
    }

    #[test]
    fn video_frames_never_show_an_asset_frame_late() {
        let playhead = Playhead::new(10_000, 30.0);
        for frame in 0..10_000 {
            assert_eq!(playhead.frame_at(0.0, frame as f64 / 30.0).unwrap(), frame);
        }
    }
}
