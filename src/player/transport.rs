//! The transport: the current time in the demo, and playing, pausing, seeking, stops and loops.

use std::ops::Range;

use crate::{demo::Demo, timeline::TIME_EPSILON};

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
        let whole = 0.0..if demo.is_turntable { f64::MAX } else { demo.timeline.duration };
        let part = self
            .range
            .as_ref()
            .map(|range| range.start..range.end.min(whole.end))
            .filter(|part| !part.is_empty());
        let repeats = self.looped || part.is_some();
        let span = part.unwrap_or(whole);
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
    fn loops_keep_the_time_that_is_left_over() {
        let (demo, mut transport) = (demo(&[]), Transport::new(9.0, true));
        assert_eq!(after(&mut transport, 1.5, &demo), (0.5, Playing));
        transport.range = Some(1.0..3.0);
        assert_eq!(after(&mut transport, 2.75, &demo), (1.25, Playing));
    }
}
