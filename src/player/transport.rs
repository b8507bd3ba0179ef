//! The transport: the current time in the demo, and playing, pausing, seeking, stops and loops.

use std::{iter, ops::Range};

use crate::{demo::Demo, timeline::TIME_EPSILON};

/// How many times a second the coming frames of assets are looked up.
const FORECAST_RATE: f64 = 60.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlayState {
    Playing,
    Paused,
    /// Waiting at one of the demo's stops, until whoever is presenting goes on.
    Holding,
    /// The demo has ended.
    Ended,
}

pub struct Transport {
    time: f64,
    state: PlayState,
    /// Whether playback starts again at the demo's end.
    pub looped: bool,
    /// A range of time that repeats.
    pub range: Option<Range<f64>>,
    /// The time that playback last resumed from. A stop at that time must not hold it again.
    resumed_from: Option<f64>,
    has_jumped: bool,
}

impl Transport {
    pub fn new(time: f64, looped: bool) -> Self {
        Self { time, state: PlayState::Playing, looped, range: None, resumed_from: None, has_jumped: true }
    }

    /// The time to show. At the demo's very end, it is the last instant before that end.
    pub fn time(&self, demo: &Demo) -> f64 {
        if demo.is_turntable {
            self.time
        } else {
            self.time.min(demo.timeline.duration - TIME_EPSILON).max(0.0)
        }
    }

    /// The times that playback comes to next, if it runs on. They lie on a grid, so most recur in the next call.
    pub fn coming_times(&self, demo: &Demo) -> impl Iterator<Item = f64> + use<> {
        let (span, repeats) = self.span(demo);
        let steps = |from: f64| {
            let grid = ((from * FORECAST_RATE).ceil() as u64..).map(|step| step as f64 / FORECAST_RATE);
            grid.take_while(move |&time| time < span.end)
        };
        steps(self.time)
            .chain(repeats.then(|| iter::once(span.start).chain(steps(span.start))).into_iter().flatten())
    }

    pub fn state(&self) -> PlayState {
        self.state
    }

    /// Returns whether the time or the state has changed other than by normal playback since the last call.
    /// The music must then be moved to match.
    pub fn take_jump(&mut self) -> bool {
        std::mem::take(&mut self.has_jumped)
    }

    pub fn set_playing(&mut self, playing: bool) {
        self.resumed_from = playing.then_some(self.time);
        self.change(self.time, if playing { PlayState::Playing } else { PlayState::Paused });
    }

    pub fn seek(&mut self, time: f64, demo: &Demo) {
        let end = if demo.is_turntable { f64::MAX } else { demo.timeline.duration };
        self.resumed_from = None;
        self.change(
            time.clamp(0.0, end),
            if self.state == PlayState::Playing { PlayState::Playing } else { PlayState::Paused },
        );
    }

    /// The "next" button of a presentation: it resumes if playback is halted, and otherwise skips to the next
    /// stop.
    pub fn next_stop(&mut self, demo: &Demo) {
        match demo.timeline.stops.iter().find(|&&stop| stop > self.time && stop <= demo.timeline.duration) {
            Some(&stop) if self.state == PlayState::Playing => self.change(stop, PlayState::Holding),
            _ => self.set_playing(true),
        }
    }

    pub fn previous_stop(&mut self, demo: &Demo) {
        self.change(
            demo.timeline.stops.iter().rfind(|&&stop| stop < self.time).copied().unwrap_or(0.0),
            PlayState::Holding,
        );
    }

    pub fn advance(&mut self, seconds: f64, demo: &Demo) {
        if self.state != PlayState::Playing {
            return;
        }
        let (span, repeats) = self.span(demo);
        let next = self.time + seconds;
        let is_due = |stop: &&f64| {
            (self.time..=next.min(span.end)).contains(stop) && Some(**stop) != self.resumed_from
        };
        match demo.timeline.stops.iter().find(is_due) {
            Some(&stop) => self.change(stop, PlayState::Holding),
            None if next < span.end => self.time = next,
            None if !repeats => self.change(span.end, PlayState::Ended),
            None => {
                self.resumed_from = None;
                let wrapped = span.start + (next - span.end.max(self.time)) % (span.end - span.start);
                let first_stop = demo.timeline.stops.iter().copied().find(|&stop| stop >= span.start);
                self.change(wrapped.min(first_stop.unwrap_or(f64::MAX)), PlayState::Playing);
            }
        }
    }

    /// The range of time that is played, and whether it repeats.
    fn span(&self, demo: &Demo) -> (Range<f64>, bool) {
        let whole = 0.0..if demo.is_turntable { f64::MAX } else { demo.timeline.duration };
        let part = self
            .range
            .as_ref()
            .map(|range| range.start..range.end.min(whole.end))
            .filter(|part| !part.is_empty());
        let repeats = self.looped || part.is_some();
        (part.unwrap_or(whole), repeats)
    }

    fn change(&mut self, time: f64, state: PlayState) {
        (self.time, self.state, self.has_jumped) = (time, state, true);
    }
}

#[cfg(test)]
mod tests {
    use super::{PlayState::*, *};
    use crate::timeline::Timeline;

    fn demo(stops: &[f64]) -> Demo {
        Demo {
            timeline: Timeline { duration: 10.0, stops: stops.into(), ..Timeline::default() },
            ..Demo::default()
        }
    }

    fn after(transport: &mut Transport, seconds: f64, demo: &Demo) -> (f64, PlayState) {
        transport.advance(seconds, demo);
        (transport.time, transport.state)
    }

    #[test]
    fn every_stop_holds_once_however_slow_the_frames() {
        let demo = demo(&[0.0, 2.0, 3.0, 10.0]);
        let mut transport = Transport::new(0.0, false);
        for stop in [0.0, 2.0, 3.0, 10.0] {
            assert_eq!(
                [after(&mut transport, 50.0, &demo), after(&mut transport, 50.0, &demo)],
                [(stop, Holding); 2]
            );
            transport.next_stop(&demo);
        }
        assert_eq!(after(&mut transport, 0.1, &demo), (10.0, Ended));
    }

    #[test]
    fn a_remote_skips_ahead_and_goes_back() {
        let demo = demo(&[2.0, 5.0]);
        let mut transport = Transport::new(3.0, false);
        transport.next_stop(&demo);
        assert_eq!(after(&mut transport, 1.0, &demo), (5.0, Holding));
        transport.previous_stop(&demo);
        assert_eq!(after(&mut transport, 1.0, &demo), (2.0, Holding));
    }

    #[test]
    fn the_coming_times_go_round_a_loop_and_stop_at_the_end() {
        let (demo, mut transport) = (demo(&[]), Transport::new(9.97, false));
        let steps = |transport: &Transport| {
            Vec::from_iter(transport.coming_times(&demo).take(4).map(|time| (time * FORECAST_RATE).round()))
        };
        assert_eq!(steps(&transport), [599.0]);
        transport.range = Some(1.005..20.0);
        assert_eq!(steps(&transport), [599.0, 60.0, 61.0, 62.0]);
    }

    #[test]
    fn loops_keep_the_time_that_is_left_over() {
        let (demo, mut transport) = (demo(&[]), Transport::new(9.0, true));
        assert_eq!(after(&mut transport, 1.5, &demo), (0.5, Playing));
        transport.range = Some(1.0..3.0);
        assert_eq!(after(&mut transport, 2.75, &demo), (1.25, Playing));
    }
}
