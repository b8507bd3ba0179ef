//! Carrying out the actions that the keyboard and the mouse trigger.

use std::{io::Write, ops::Range};

use winit::window::Fullscreen;

use super::App;
use crate::player::{
    controls::Action,
    freecam::{self, FreeCamera},
    transport::PlayState,
};

/// The frame rate to step by, for a demo that states none.
const DEFAULT_FPS: f64 = 60.0;
/// Within this many seconds of a shot's start, "previous shot" goes to the shot before it.
const PREVIOUS_SHOT_GRACE: f64 = 0.5;
/// One notch of the wheel multiplies the free camera's speed by this.
const SPEED_PER_NOTCH: f32 = 1.25;

impl App {
    pub(super) fn perform(&mut self, action: Action) {
        let time = self.time();
        let Self { demo, transport, panels, free_camera, .. } = &mut *self;
        let duration = demo.timeline.duration;
        let starts = demo.timeline.shots.iter().map(|shot| shot.during.start);
        match action {
            Action::TogglePause => transport.set_playing(transport.state() != PlayState::Playing),
            Action::Seek(seconds) => transport.seek(time + seconds, demo),
            Action::Step(frames) => {
                let rate = demo.fps.unwrap_or(DEFAULT_FPS);
                transport.set_playing(false);
                transport.seek(((time * rate).round() + frames) / rate, demo);
            }
            Action::Scrub(fraction) => transport.seek((fraction * duration).min(duration - 1e-3), demo),
            Action::PreviousShot => transport
                .seek(starts.filter(|&start| start < time - PREVIOUS_SHOT_GRACE).fold(0.0, f64::max), demo),
            Action::NextShot => {
                transport.seek(starts.filter(|&start| start > time).reduce(f64::min).unwrap_or(time), demo)
            }
            Action::PreviousStop => transport.previous_stop(demo),
            Action::NextStop => transport.next_stop(demo),
            Action::Click if transport.state() == PlayState::Holding && free_camera.is_none() => {
                transport.set_playing(true)
            }
            Action::LoopFrom => {
                let end = transport.range.as_ref().map(|range| range.end).filter(|&end| end > time);
                self.set_loop(Some(time..end.unwrap_or(duration)));
            }
            Action::LoopTo => {
                let start = transport.range.as_ref().map(|range| range.start).filter(|&start| start < time);
                self.set_loop(Some(start.unwrap_or(0.0)..time));
            }
            Action::LoopShot => {
                let shot = demo.timeline.shot_at(time).map_or(0.0..duration, |shot| shot.during.clone());
                let range = transport.range.is_none().then_some(shot);
                self.set_loop(range);
            }
            Action::ToggleBar => panels.bar ^= true,
            Action::ToggleHelp => panels.help ^= true,
            Action::ToggleStatistics => panels.statistics ^= true,
            Action::ToggleFullscreen => {
                self.window.set_fullscreen(self.window.fullscreen().xor(Some(Fullscreen::Borderless(None))))
            }
            Action::ToggleFreeCamera => {
                self.free_camera = self.free_camera.take().xor(Some(FreeCamera::from(self.scene.camera)));
                self.notify(if self.free_camera.is_some() { "Free camera" } else { "The script's camera" });
            }
            Action::Turn(pixels) => {
                if let Some(free) = free_camera {
                    free.turn(pixels);
                }
            }
            Action::ChangeSpeed(notches) => {
                if let Some(free) = free_camera {
                    free.speed *= SPEED_PER_NOTCH.powf(notches);
                }
            }
            Action::PrintCamera => {
                let line = freecam::script(&self.scene.camera);
                // A closed stdout must not stop the player.
                writeln!(std::io::stdout(), "{line}").ok();
                self.notify(line);
            }
            Action::Screenshot => {
                let saved = self.presenter.screenshot(&self.scene, time);
                self.notify_saved(saved.map(|path| path.display().to_string()));
            }
            Action::Click | Action::Redraw => {}
        }
        self.needs_redraw = true;
        self.send_row_to_editor(matches!(
            action,
            Action::Seek(_) | Action::Step(_) | Action::Scrub(_) | Action::PreviousShot | Action::NextShot
        ));
    }

    fn set_loop(&mut self, range: Option<Range<f64>>) {
        self.notify(range.as_ref().map_or("No loop".into(), |range| {
            format!("Looping from {:.2} to {:.2} s", range.start, range.end)
        }));
        self.transport.range = range;
    }
}
