//! The options that the player starts with.

use std::path::PathBuf;

use glam::UVec2;

use crate::render::Settings;

pub struct Options {
    pub input: Option<PathBuf>,
    pub size: UVec2,
    pub settings: Settings,
    pub validate: bool,
    /// The time to start at, in seconds.
    pub from: f64,
    /// The end of a loop that begins at `from`.
    pub to: Option<f64>,
    pub looped: bool,
    pub fullscreen: bool,
    /// A fixed render scale. With `None`, the resolution adapts to the frame rate.
    pub scale: Option<f32>,
    /// The address of a Rocket editor.
    pub rocket: Option<String>,
}
