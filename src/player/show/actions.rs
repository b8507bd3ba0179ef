//! What the show does for the keys and the mouse.

use std::{io::Write, ops::Range};

use winit::window::Fullscreen;

use super::Show;
use crate::player::{
    controls::Action,
    freecam::{self, FreeCamera},
    transport::Motion,
};

impl Show {
    pub(super) fn act(&mut self, action: Action) {
        let time = self.time();
        let Self { demo, transport, panels, free_camera, .. } = &mut *self;
        let duration = demo.timeline.duration;
        let starts = demo.timeline.shots.iter().map(|shot| shot.during.start);
        match action {
            Action::TogglePause => transport.set_playing(transport.motion() != Motion::Playing),
            Action::Seek(seconds) => transport.seek(time + seconds, demo),
            Action::Step(frames) => {
                let rate = demo.fps.unwrap_or(60.0);
                transport.set_playing(false);
                transport.seek(((time * rate).round() + frames) / rate, demo);
            }
            Action::Scrub(share) => transport.seek((share * duration).min(duration - 1e-3), demo),
            Action::PreviousShot => {
                transport.seek(starts.filter(|&start| start < time - 0.5).fold(0.0, f64::max), demo)
            }
            Action::NextShot => {
                transport.seek(starts.filter(|&start| start > time).reduce(f64::min).unwrap_or(time), demo)
            }
            Action::PreviousStop => transport.previous_stop(demo),
            Action::NextStop => transport.next_stop(demo),
            Action::Click if transport.motion() == Motion::Holding && free_camera.is_none() => {
                transport.set_playing(true)
            }
            Action::LoopFrom => {
                let end = transport.range.as_ref().map(|range| range.end).filter(|&end| end > time);
                self.repeat(Some(time..end.unwrap_or(duration)));
            }
            Action::LoopTo => {
                let start = transport.range.as_ref().map(|range| range.start).filter(|&start| start < time);
                self.repeat(Some(start.unwrap_or(0.0)..time));
            }
            Action::LoopShot => {
                let shot = demo.timeline.shot_at(time).map_or(0.0..duration, |shot| shot.during.clone());
                let range = transport.range.is_none().then_some(shot);
                self.repeat(range);
            }
            Action::ToggleBar => panels.bar ^= true,
            Action::ToggleHelp => panels.help ^= true,
            Action::ToggleStatistics => panels.statistics ^= true,
            Action::ToggleFullscreen => {
                self.window.set_fullscreen(self.window.fullscreen().xor(Some(Fullscreen::Borderless(None))))
            }
            Action::ToggleFreeCamera => {
                self.free_camera = self.free_camera.take().xor(Some(FreeCamera::from(self.scene.camera)));
                self.tell(if self.free_camera.is_some() { "Free camera" } else { "The script's camera" });
            }
            Action::Turn(pixels) => self.free_camera.iter_mut().for_each(|free| free.turn(pixels)),
            Action::Faster(steps) => {
                self.free_camera.iter_mut().for_each(|free| free.speed *= 1.25f32.powf(steps))
            }
            Action::PrintCamera => {
                let line = freecam::script(&self.scene.camera);
                // A closed stdout must not end the show.
                writeln!(std::io::stdout(), "{line}").ok();
                self.tell(line);
            }
            Action::Screenshot => {
                let saved = self.presenter.screenshot(&self.scene, time);
                self.tell_of_saving(saved.map(|path| path.display().to_string()));
            }
            Action::Click | Action::Redraw => {}
        }
        self.is_stale = true;
        self.show_the_row(matches!(
            action,
            Action::Seek(_) | Action::Step(_) | Action::Scrub(_) | Action::PreviousShot | Action::NextShot
        ));
    }

    fn repeat(&mut self, range: Option<Range<f64>>) {
        self.tell(range.as_ref().map_or("No loop".into(), |range| {
            format!("Looping from {:.2} to {:.2} s", range.start, range.end)
        }));
        self.transport.range = range;
    }
}
