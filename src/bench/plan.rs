//! What a benchmark is asked to time, and where it shows the frames.

use anyhow::Result;
use glam::UVec2;

use crate::{
    codec::Layout,
    demo::Demo,
    gpu::Swapchain,
    render::{Quality, Settings},
};

pub struct Plan {
    /// The demo to time. With `None`, the built-in suite is timed.
    pub demo: Option<Demo>,
    pub settings: Settings,
    /// Overrides the quality that each scene of the suite has.
    pub quality: Option<Quality>,
    /// The layouts to time. Only the first counts towards the score.
    pub layouts: Vec<Layout>,
    pub size: UVec2,
    /// How many frames are timed, spread evenly over the demo.
    pub frames: u32,
    /// How often the frames are timed. With `None`, they are repeated for a few seconds.
    pub repeats: Option<u32>,
}

impl Plan {
    /// Whether the suite's scenes keep their own settings, so that their reference pictures apply.
    pub(super) fn is_standard(&self) -> bool {
        self.settings.shading().is_some() && self.quality.is_none() && self.settings.samples.is_none()
    }
}

/// A window that the frames are shown in.
pub struct Display<'a> {
    pub swapchain: Swapchain,
    /// Returns an error once the window is closed.
    pub is_open: &'a dyn Fn() -> Result<()>,
}
