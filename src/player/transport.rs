//! Where the show is in time: playing, pausing, stops and loops.

use std::ops::Range;

use crate::{demo::Demo, timeline::INSTANT};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Playing,
    Paused,
    /// At a presenter's stop.
    Holding,
    Over,
}

pub struct Transport {
    time: f64,
    motion: Motion,
    /// It starts again at the demo's end.
    pub looped: bool,
    /// A part that repeats.
    pub range: Option<Range<f64>>,
    /// The stop that it has just left, which must not hold it again.
    released: Option<f64>,
    has_jumped: bool,
}

impl Transport {
    pub fn new(time: f64, looped: bool) -> Self {
        Self { time, motion: Motion::Playing, looped, range: None, released: None, has_jumped: true }
    }

    /// The moment to show. At the very end it is the last one.
    pub fn time(&self, demo: &Demo) -> f64 {
        if demo.endless { self.time } else { self.time.min(demo.timeline.duration - INSTANT).max(0.0) }
    }

    pub fn motion(&self) -> Motion {
        self.motion
    }

    /// Whether it has done anything but run on since this was last asked, so that the music must follow.
    pub fn take_jump(&mut self) -> bool {
        std::mem::take(&mut self.has_jumped)
    }

    pub fn set_playing(&mut self, playing: bool) {
        self.released = playing.then_some(self.time);
        self.change(self.time, if playing { Motion::Playing } else { Motion::Paused });
    }

    pub fn seek(&mut self, time: f64, demo: &Demo) {
        let end = if demo.endless { f64::MAX } else { demo.timeline.duration };
        self.released = None;
        self.change(
            time.clamp(0.0, end),
            if self.motion == Motion::Playing { Motion::Playing } else { Motion::Paused },
        );
    }

    /// A presenter's "next": it plays on from a halt, and otherwise skips to the coming stop.
    pub fn next_stop(&mut self, demo: &Demo) {
        match demo.timeline.stops.iter().find(|&&stop| stop > self.time && stop <= demo.timeline.duration) {
            Some(&stop) if self.motion == Motion::Playing => self.change(stop, Motion::Holding),
            _ => self.set_playing(true),
        }
    }

    pub fn previous_stop(&mut self, demo: &Demo) {
        self.change(
            demo.timeline.stops.iter().rfind(|&&stop| stop < self.time).copied().unwrap_or(0.0),
            Motion::Holding,
        );
    }

    pub fn advance(&mut self, seconds: f64, demo: &Demo) {
        if self.motion != Motion::Playing {
            return;
        }
        let whole = 0.0..if demo.endless { f64::MAX } else { demo.timeline.duration };
        let part = self
            .range
            .as_ref()
            .map(|range| range.start..range.end.min(whole.end))
            .filter(|part| !part.is_empty());
        let repeats = self.looped || part.is_some();
        let span = part.unwrap_or(whole);
        let next = self.time + seconds;
        let is_due =
            |stop: &&f64| (self.time..=next.min(span.end)).contains(stop) && Some(**stop) != self.released;
        match demo.timeline.stops.iter().find(is_due) {
            Some(&stop) => self.change(stop, Motion::Holding),
            None if next < span.end => self.time = next,
            None if !repeats => self.change(span.end, Motion::Over),
            None => {
                self.released = None;
                let wrapped = span.start + (next - span.end.max(self.time)) % (span.end - span.start);
                let first_stop = demo.timeline.stops.iter().copied().find(|&stop| stop >= span.start);
                self.change(wrapped.min(first_stop.unwrap_or(f64::MAX)), Motion::Playing);
            }
        }
    }

    fn change(&mut self, time: f64, motion: Motion) {
        (self.time, self.motion, self.has_jumped) = (time, motion, true);
    }
}

#[cfg(test)]
mod tests {
    use super::{Motion::*, *};
    use crate::timeline::Timeline;

    fn demo(stops: &[f64]) -> Demo {
        Demo {
            timeline: Timeline { duration: 10.0, stops: stops.into(), ..Timeline::default() },
            ..Demo::default()
        }
    }

    fn after(transport: &mut Transport, seconds: f64, demo: &Demo) -> (f64, Motion) {
        transport.advance(seconds, demo);
        (transport.time, transport.motion)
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
        assert_eq!(after(&mut transport, 0.1, &demo), (10.0, Over));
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
