//! The time that tracks are evaluated at, and the values that shots override.

use std::ops::Range;

/// A time of the demo, and the time that decides which shots are playing.
///
/// The two differ in the picture that a transition leaves. Its shots are those of just before the transition, while
/// their keys, closures and animations go on.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub time: f64,
    /// At most `time`.
    pub shot_time: f64,
}

impl From<f64> for Moment {
    fn from(time: f64) -> Self {
        Self { time, shot_time: time }
    }
}

/// The moments whose two times lie in these ranges.
pub struct Moments {
    pub times: Range<f64>,
    pub shot_times: Range<f64>,
}

/// A value that shots override within their time ranges. Where shots overlap, the one added later wins.
#[derive(Clone, Default)]
pub struct PerShot<T> {
    shots: Vec<(Range<f64>, T)>,
    /// The value outside all of those shots.
    fallback: T,
}

impl<T> From<T> for PerShot<T> {
    fn from(fallback: T) -> Self {
        Self { shots: Vec::new(), fallback }
    }
}

impl<T> PerShot<T> {
    pub fn at(&self, moment: Moment) -> &T {
        self.shots
            .iter()
            .rfind(|shot| shot.0.contains(&moment.shot_time))
            .map_or(&self.fallback, |shot| &shot.1)
    }

    /// Replaces the value within the time range `shot`. With no range, it replaces the value at all times that no
    /// shot has overridden.
    pub fn set(&mut self, value: T, shot: Option<Range<f64>>) {
        match shot {
            Some(shot) => self.shots.push((shot, value)),
            None => self.fallback = value,
        }
    }

    /// The value in a shot that begins at `start`, or else outside all shots.
    pub fn in_shot(&self, start: Option<f64>) -> &T {
        start.map_or(&self.fallback, |start| self.at(start.into()))
    }

    /// All values that may apply during `span`, and perhaps some that are overridden.
    pub fn during(&self, span: &Range<f64>) -> impl Iterator<Item = &T> {
        let is_covered = self.shots.iter().any(|shot| shot.0.start <= span.start && span.end <= shot.0.end);
        let shots = self.shots.iter().filter(|shot| shot.0.start < span.end && span.start < shot.0.end);
        shots.map(|shot| &shot.1).chain((!is_covered).then_some(&self.fallback))
    }
}
