//! What a demo keeps time to: its music, its tempo and its Rocket tracks.

use std::sync::Arc;

use super::error::RhaiResult;
use crate::{music::Music, rocket::Tracks};

const DEFAULT_ROWS_PER_BEAT: f64 = 8.0;

pub struct MusicSync {
    pub music: Option<Arc<Music>>,
    pub bpm: Option<f64>,
    /// The time of beat 0, in seconds.
    pub first_beat: f64,
    pub beats_per_bar: f64,
    /// Rocket counts time in rows.
    pub rows_per_beat: Option<f64>,
    pub tracks: Tracks,
    /// A running Rocket editor fills the tracks, so one that is missing is no mistake.
    pub follows_editor: bool,
}

impl MusicSync {
    pub fn new(live_tracks: Option<Tracks>) -> Self {
        let follows_editor = live_tracks.is_some();
        let tracks = live_tracks.unwrap_or_default();
        Self {
            music: None,
            bpm: None,
            first_beat: 0.0,
            beats_per_bar: 4.0,
            rows_per_beat: None,
            tracks,
            follows_editor,
        }
    }

    pub fn rows_per_second(&self) -> Option<f64> {
        Some(self.bpm? / 60.0 * self.rows_per_beat.unwrap_or(DEFAULT_ROWS_PER_BEAT))
    }

    pub fn beat_seconds(&self) -> RhaiResult<f64> {
        Ok(60.0 / self.bpm.ok_or("there is no tempo yet; call bpm(n) first")?)
    }

    pub fn beat_at(&self, time: f64) -> RhaiResult<f64> {
        // Rounding must not leave a frame that falls on a beat just before it.
        Ok((time - self.first_beat) / self.beat_seconds()? + 1e-9)
    }

    pub fn music(&self) -> RhaiResult<&Music> {
        Ok(self.music.as_deref().ok_or("there is no music yet; call music(path) first")?)
    }
}
