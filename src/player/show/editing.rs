//! Keeping the show and a Rocket editor in step.

use super::Show;
use crate::{player::transport::Motion, rocket::Request};

impl Show {
    pub(super) fn obey_the_editor(&mut self) {
        let Some((editor, tracks)) = &self.editor else { return };
        let requests: Vec<Request> = editor.requests.try_iter().collect();
        let tracks = tracks.clone();
        for &request in &requests {
            match request {
                Request::Seek(row) => self
                    .transport
                    .seek(f64::from(row) / self.demo.rows_per_second.unwrap_or(f64::INFINITY), &self.demo),
                Request::Pause(paused) => self.transport.set_playing(!paused),
                Request::Save => self.tell_of_saving(
                    tracks
                        .save(&self.demo.rocket_path)
                        .map(|folder| format!("the tracks in {}", folder.display())),
                ),
                Request::Redraw => {}
            }
            self.is_stale = true;
        }
        if requests.contains(&Request::Redraw) {
            self.demo.timeline.actors.iter().for_each(|actor| actor.playhead.forget());
            self.panels.fault = None;
        }
        self.show_the_row(self.transport.motion() == Motion::Playing);
    }

    pub(super) fn show_the_row(&self, has_moved: bool) {
        if let (true, Some((editor, _)), Some(rate)) = (has_moved, &self.editor, self.demo.rows_per_second) {
            editor.show_row((self.time() * rate + 1e-6) as u32);
        }
    }
}
