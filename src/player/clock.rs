//! The demo's time, as the player sees it.

use std::time::Instant;

#[derive(Default)]
pub struct Clock {
    /// The time when it was last started or stopped.
    offset: f64,
    running_since: Option<Instant>,
}

impl Clock {
    pub fn time(&self) -> f64 {
        self.offset + self.running_since.map_or(0.0, |since| since.elapsed().as_secs_f64())
    }

    pub fn is_running(&self) -> bool {
        self.running_since.is_some()
    }

    pub fn set_running(&mut self, running: bool) {
        *self = Self { offset: self.time(), running_since: running.then(Instant::now) };
    }
}
