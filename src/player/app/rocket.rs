//! Keeping the player in sync with a Rocket editor.

use super::App;
use crate::{player::transport::PlayState, rocket::Request};

impl App {
    pub(super) fn handle_editor_requests(&mut self) {
        let Some((editor, tracks)) = &self.editor else { return };
        let requests: Vec<Request> = editor.requests.try_iter().collect();
        let tracks = tracks.clone();
        for &request in &requests {
            match request {
                Request::Seek(row) => self
                    .transport
                    .seek(f64::from(row) / self.demo.rows_per_second.unwrap_or(f64::INFINITY), &self.demo),
                Request::Pause(paused) => self.transport.set_playing(!paused),
                Request::Save => self.notify_saved(
                    tracks
                        .save(&self.demo.rocket_path)
                        .map(|folder| format!("the tracks in {}", folder.display())),
                ),
                Request::Redraw => {}
            }
            self.needs_redraw = true;
        }
        if requests.contains(&Request::Redraw) {
            self.demo.timeline.actors.iter().for_each(|actor| actor.playhead.clear_cache());
            self.panels.scene_error = None;
        }
        self.send_row_to_editor(self.transport.state() == PlayState::Playing);
    }

    /// Tells the editor which row the playhead is on, if it has moved.
    pub(super) fn send_row_to_editor(&self, has_moved: bool) {
        if let (true, Some((editor, _)), Some(rate)) = (has_moved, &self.editor, self.demo.rows_per_second) {
            editor.show_row((self.time() * rate + 1e-6) as u32);
        }
    }
}
