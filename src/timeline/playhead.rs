//! The playhead selects the frame of an animated asset that an instance shows, by integrating its playback
//! rate.

use std::sync::{Mutex, PoisonError};

use anyhow::Result;

use super::{moment::Moment, quadrature::integrate, track::Track};

/// A rate that is a function is integrated over fixed intervals of this length, so that seeking to a time
/// gives the same frame as playing up to it.
const INTERVAL_SECONDS: f64 = 0.125;
/// Added before rounding down, so that a frame is not shown late when, say, 8 x (3 / 24) comes out just under
/// 1.
const FRAME_EPSILON: f64 = 1e-6;

/// The wrap mode for frame numbers beyond either end of an animation.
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
    /// The playback rate, in asset frames per second.
    pub rate: Track<f64>,
    /// A number of frames that is added to the position.
    pub offset: Track<f64>,
    /// An explicit frame number, which overrides the rate and the offset.
    pub frame: Track<Option<f64>>,
    pub playback: Playback,
    frame_count: usize,
    /// The integral of a rate function from the start to the end of each interval. It grows on demand.
    cached_integrals: Mutex<Vec<f64>>,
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
            cached_integrals: Mutex::default(),
        }
    }

    /// Clears the cached integrals. Call this when the rate function has changed.
    pub fn clear_cache(&self) {
        self.cached_integrals.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }

    /// The frame at `moment`, for playback that began at `start`. Because of the cache, `start` must be the
    /// same in every call.
    pub fn frame_at(&self, start: f64, moment: Moment) -> Result<usize> {
        let position = match self.frame.at(moment)? {
            Some(frame) => frame,
            None => self.offset.at(moment)? + self.frames_played(start, moment)?,
        };
        Ok(self.playback.wrap((position + FRAME_EPSILON).floor() as i64, self.frame_count as i64) as usize)
    }

    /// In a shot that runs on, that shot's rate goes on from where the animation was when the transition began.
    fn frames_played(&self, start: f64, moment: Moment) -> Result<f64> {
        let rate = match &self.rate {
            Track::PerShot(rates) if moment.shot_time < moment.time => rates.at(moment),
            _ => return self.frames_elapsed(start, moment.time),
        };
        let from = moment.shot_time.max(start);
        let mut frames = self.frames_elapsed(start, from)?;
        if let Some(since) = exact_integral(rate, from, moment.time) {
            return Ok(frames + since);
        }
        for interval in 0..((moment.time - from) / INTERVAL_SECONDS).ceil() as usize {
            let first = from + interval as f64 * INTERVAL_SECONDS;
            frames += integrate(&|time| rate.at(time), first, moment.time.min(first + INTERVAL_SECONDS))?;
        }
        Ok(frames)
    }

    fn frames_elapsed(&self, start: f64, time: f64) -> Result<f64> {
        if let Some(frames) = exact_integral(&self.rate, start, time) {
            return Ok(frames);
        }
        let rate = |time| self.rate.at(time);
        let interval_start = |interval: usize| start + interval as f64 * INTERVAL_SECONDS;
        let interval = ((time - start) / INTERVAL_SECONDS) as usize;
        let mut sums = self.cached_integrals.lock().unwrap_or_else(PoisonError::into_inner);
        for next in sums.len()..interval {
            let sum = sums.last().unwrap_or(&0.0)
                + integrate(&rate, interval_start(next), interval_start(next + 1))?;
            sums.push(sum);
        }
        Ok(sums[..interval].last().unwrap_or(&0.0) + integrate(&rate, interval_start(interval), time)?)
    }
}

/// The integral of a rate that has one in closed form.
#[inline]
fn exact_integral(rate: &Track<f64>, from: f64, to: f64) -> Option<f64> {
    match rate {
        Track::Constant(rate) => Some(rate * (to - from)),
        Track::Curve(curve, origin) => Some(curve.integral(to - origin) - curve.integral(from - origin)),
        _ => None,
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
            assert!((wave.frames_elapsed(1.0, time).unwrap() - exact).abs() < 1e-6, "wave at {time}");
            assert!(
                (step.frames_elapsed(1.0, time).unwrap() - (10.4 - 4.0 * (time - 2.3))).abs() < 1e-3,
                "step at {time}"
            );
        }
    }

    #[test]
    fn video_frames_never_show_an_asset_frame_late() {
        let playhead = Playhead::new(10_000, 30.0);
        for frame in 0..10_000 {
            assert_eq!(playhead.frame_at(0.0, (frame as f64 / 30.0).into()).unwrap(), frame);
        }
    }
}
