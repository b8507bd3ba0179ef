//! The player's main loop, which handles events, advances the time and draws.

use std::{
    sync::mpsc::Receiver,
    time::{Duration, Instant},
};

use anyhow::{Result, anyhow};
use glam::UVec2;
use winit::event::WindowEvent;

use super::App;
use crate::{
    demo::Demo,
    player::{
        events::{IDLE, take_events},
        transport::PlayState,
    },
};

impl App {
    /// Plays until the demo ends or the window is closed. `versions` yields the demo again after each save. It
    /// fails if the scene was left frozen by an error in the timeline.
    pub fn run(mut self, events: &Receiver<WindowEvent>, versions: &Receiver<Result<Demo>>) -> Result<()> {
        let (mut last, mut timeout) = (Instant::now(), Duration::ZERO);
        while let Some(events) = take_events(events, timeout) {
            if let Some(version) = versions.try_iter().last() {
                self.reload(version);
                last = Instant::now();
            }
            let before = std::mem::replace(&mut last, Instant::now());
            let is_moving = self.advance((last - before).as_secs_f64());
            let size = self.presenter.size()?.filter(|_| self.window.is_minimized() != Some(true));
            for event in events {
                if let Some(action) = self.controls.interpret(event, size.unwrap_or(UVec2::ONE).as_vec2()) {
                    self.perform(action);
                }
            }
            self.handle_editor_requests();
            if let (true, Some(sound)) = (self.transport.take_jump(), &self.sound) {
                sound.seek(self.time(), self.transport.state() == PlayState::Playing);
            }
            if self.transport.state() == PlayState::Ended {
                break;
            }
            let due = size.filter(|_| is_moving || self.needs_redraw || self.presenter.has_late_arrivals());
            if let Some(size) = due {
                self.draw(size, is_moving)?;
            }
            timeout = if due.is_some() { Duration::ZERO } else { IDLE };
        }
        self.panels.scene_error.map_or(Ok(()), |message| Err(anyhow!(message)))
    }
}
