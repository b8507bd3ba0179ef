//! Translating keyboard and mouse events into the player's actions.

use std::collections::HashSet;

use glam::{Vec2, Vec3};
use winit::{
    event::{KeyEvent, MouseButton, MouseScrollDelta, WindowEvent},
    keyboard::{Key, KeyCode, NamedKey, PhysicalKey},
};

/// Below this fraction of the window's height, the pointer is on the timeline bar.
const BAR_TOP: f32 = 0.9;
/// How many pixels of touchpad scrolling count as one notch of a wheel.
const PIXELS_PER_NOTCH: f32 = 40.0;
/// How many times faster the free camera moves while Shift is held.
const SHIFT_SPEED: f32 = 4.0;

pub const HELP: [(&str, &str); 16] = [
    ("Space", "Pause, or play on"),
    ("Left, Right", "Seek a second; ten with Shift"),
    ("Up, Down", "Step a frame"),
    ("Home", "Go to the start"),
    ("B, N", "Previous shot, next shot"),
    ("Page Up, Page Down", "Previous, next stop; a click plays on"),
    ("I, O", "Begin and end a loop here"),
    ("L", "Loop this shot, or stop looping"),
    ("Tab", "Timeline bar; drag on it to scrub"),
    ("C", "Free camera: W A S D, Q E, drag, wheel"),
    ("P", "Print the camera as a line of script"),
    ("F1, H", "This help"),
    ("F3", "Frame times and memory"),
    ("F11", "Full screen"),
    ("F12", "Screenshot"),
    ("Esc", "Quit"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    TogglePause,
    /// Seeks by this many seconds.
    Seek(f64),
    /// Pauses, and steps by this many frames.
    Step(f64),
    /// Seeks to this fraction of the demo's duration.
    Scrub(f64),
    PreviousShot,
    NextShot,
    PreviousStop,
    NextStop,
    Click,
    LoopFrom,
    LoopTo,
    LoopShot,
    ToggleBar,
    ToggleHelp,
    ToggleStatistics,
    ToggleFullscreen,
    ToggleFreeCamera,
    /// Turns the free camera by a drag of this many pixels.
    Turn(Vec2),
    /// Changes the free camera's speed by this many notches of the wheel.
    ChangeSpeed(f32),
    PrintCamera,
    Screenshot,
    Redraw,
}

#[derive(Default)]
pub struct Controls {
    /// The pointer's position in pixels, while it is inside the window.
    pointer: Option<Vec2>,
    is_dragging: bool,
    pub is_scrubbing: bool,
    pub is_on_bar: bool,
    shift: bool,
    /// The keys that are down, by their physical position, whatever the keyboard's layout.
    held: HashSet<KeyCode>,
}

impl Controls {
    pub fn interpret(&mut self, event: WindowEvent, window_size: Vec2) -> Option<Action> {
        let scrub = |pointer: Vec2| Action::Scrub((pointer.x / window_size.x).clamp(0.0, 1.0).into());
        match event {
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. } => return self.key(&event),
            WindowEvent::ModifiersChanged(modifiers) => self.shift = modifiers.state().shift_key(),
            WindowEvent::Focused(false) => self.held.clear(),
            WindowEvent::CursorMoved { position, .. } => {
                let now = Vec2::new(position.x as f32, position.y as f32);
                let moved = now - self.pointer.replace(now).unwrap_or(now);
                let was_on_bar = std::mem::replace(&mut self.is_on_bar, now.y > BAR_TOP * window_size.y);
                let otherwise = if self.is_dragging {
                    Some(Action::Turn(moved))
                } else {
                    (was_on_bar != self.is_on_bar).then_some(Action::Redraw)
                };
                return self.is_scrubbing.then(|| scrub(now)).or(otherwise);
            }
            WindowEvent::CursorLeft { .. } => {
                (self.pointer, self.is_on_bar) = (None, false);
                return Some(Action::Redraw);
            }
            WindowEvent::MouseInput { state, button, .. } => {
                self.is_scrubbing = state.is_pressed() && self.is_on_bar;
                self.is_dragging = state.is_pressed() && !self.is_on_bar;
                let click = (self.is_dragging && button == MouseButton::Left).then_some(Action::Click);
                return self.pointer.filter(|_| self.is_scrubbing).map(scrub).or(click);
            }
            WindowEvent::MouseWheel { delta: MouseScrollDelta::LineDelta(_, lines), .. } => {
                return Some(Action::ChangeSpeed(lines));
            }
            WindowEvent::MouseWheel { delta: MouseScrollDelta::PixelDelta(pixels), .. } => {
                return Some(Action::ChangeSpeed(pixels.y as f32 / PIXELS_PER_NOTCH));
            }
            WindowEvent::RedrawRequested | WindowEvent::Resized(_) => return Some(Action::Redraw),
            _ => {}
        }
        None
    }

    /// The free camera's movement from the keys that are held, along its right, up and forward axes.
    pub fn movement(&self) -> Vec3 {
        let axes =
            [[KeyCode::KeyD, KeyCode::KeyA], [KeyCode::KeyE, KeyCode::KeyQ], [KeyCode::KeyW, KeyCode::KeyS]];
        Vec3::from(
            axes.map(|keys| keys.map(|key| f32::from(self.held.contains(&key))))
                .map(|[more, less]| more - less),
        ) * if self.shift { SHIFT_SPEED } else { 1.0 }
    }

    fn key(&mut self, event: &KeyEvent) -> Option<Action> {
        if let PhysicalKey::Code(code) = event.physical_key {
            if event.state.is_pressed() {
                self.held.insert(code)
            } else {
                self.held.remove(&code)
            };
        }
        let seconds = if self.shift { 10.0 } else { 1.0 };
        Some(match &event.logical_key {
            _ if !event.state.is_pressed() => return None,
            Key::Named(NamedKey::ArrowLeft) => Action::Seek(-seconds),
            Key::Named(NamedKey::ArrowRight) => Action::Seek(seconds),
            Key::Named(NamedKey::ArrowDown) => Action::Step(-1.0),
            Key::Named(NamedKey::ArrowUp) => Action::Step(1.0),
            _ if event.repeat => return None,
            Key::Named(NamedKey::Space) => Action::TogglePause,
            Key::Named(NamedKey::Home) => Action::Scrub(0.0),
            Key::Named(NamedKey::PageUp) => Action::PreviousStop,
            Key::Named(NamedKey::PageDown) => Action::NextStop,
            Key::Named(NamedKey::Tab) => Action::ToggleBar,
            Key::Named(NamedKey::F1) => Action::ToggleHelp,
            Key::Named(NamedKey::F3) => Action::ToggleStatistics,
            Key::Named(NamedKey::F11) => Action::ToggleFullscreen,
            Key::Named(NamedKey::F12) => Action::Screenshot,
            Key::Character(letter) => match letter.to_lowercase().as_str() {
                "b" => Action::PreviousShot,
                "n" => Action::NextShot,
                "i" => Action::LoopFrom,
                "o" => Action::LoopTo,
                "l" => Action::LoopShot,
                "c" => Action::ToggleFreeCamera,
                "p" => Action::PrintCamera,
                "h" | "?" => Action::ToggleHelp,
                _ => return None,
            },
            _ => return None,
        })
    }
}
