//! Receiving the window's events on the render thread.

use std::{
    sync::mpsc::{Receiver, RecvTimeoutError},
    time::Duration,
};

use winit::event::WindowEvent;

/// How long the player waits for an event when it has nothing to draw.
pub const IDLE: Duration = Duration::from_millis(15);

/// Returns all pending events, after waiting up to `timeout` for the first. Returns `None` once the window is closed.
pub fn take_events(events: &Receiver<WindowEvent>, timeout: Duration) -> Option<Vec<WindowEvent>> {
    match events.recv_timeout(timeout) {
        Ok(first) => Some(std::iter::once(first).chain(events.try_iter()).collect()),
        Err(RecvTimeoutError::Timeout) => Some(Vec::new()),
        Err(RecvTimeoutError::Disconnected) => None,
    }
}
