//! The times in which an object exists.

use std::ops::Range;

use super::{
    TIME_EPSILON,
    moment::{Moment, Moments},
};

/// An object exists at a moment if both of the moment's times are in these ranges. Outside a transition, that is from
/// the start of `times` to the end of `shot_times`.
#[derive(Clone)]
pub struct Lifetime {
    /// Its own times. They have no end if it ends with its shot, so that it lasts while the shot runs on.
    times: Range<f64>,
    /// From the start of its shot to its end, which is at most that of the shot.
    shot_times: Range<f64>,
}

impl Lifetime {
    pub const ALWAYS: Self =
        Self { times: f64::NEG_INFINITY..f64::INFINITY, shot_times: f64::NEG_INFINITY..f64::INFINITY };

    /// The lifetime `during`, as it was given in `shot` or outside any.
    pub fn new(during: Range<f64>, shot: Option<Range<f64>>) -> Self {
        let Some(shot) = shot else {
            return Self { shot_times: f64::NEG_INFINITY..during.end, times: during };
        };
        let end = if (during.end - shot.end).abs() < TIME_EPSILON { f64::INFINITY } else { during.end };
        Self { times: during.start..end, shot_times: shot.start.min(during.start)..during.end }
    }

    /// Ends it with a shot that ends at `end`, unless that shot runs on in a transition.
    pub fn cut_at(self, end: f64) -> Self {
        Self { shot_times: self.shot_times.start..self.shot_times.end.min(end), ..self }
    }

    /// The times in which it exists outside transitions, or `None` for always.
    pub fn during(&self) -> Option<Range<f64>> {
        self.times.start.is_finite().then_some(self.times.start..self.shot_times.end)
    }

    pub fn contains(&self, moment: Moment) -> bool {
        self.shot_times.contains(&moment.shot_time) && self.times.contains(&moment.time)
    }

    pub fn overlaps(&self, moments: &Moments) -> bool {
        let overlap = |a: &Range<f64>, b: &Range<f64>| a.start < b.end && b.start < a.end;
        overlap(&self.shot_times, &moments.shot_times) && overlap(&self.times, &moments.times)
    }
}
