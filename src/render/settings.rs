//! The choices that a renderer keeps for life.

use clap::ValueEnum;
use serde::Serialize;

use crate::{
    codec::Layout,
    constants::{VIEW_ALBEDO, VIEW_DEPTH, VIEW_NORMAL, VIEW_REUSE, VIEW_SHADED, VIEW_STEPS},
};

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Settings {
    pub layout: Layout,
    pub view: View,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
#[repr(u32)]
pub enum View {
    /// The lit picture
    #[default]
    Shaded = VIEW_SHADED,
    /// The stored colours exactly; a miss is transparent
    Albedo = VIEW_ALBEDO,
    /// World-space normals
    Normal = VIEW_NORMAL,
    /// White at the camera, black at the far end of the scene
    Depth = VIEW_DEPTH,
    /// A heat map of traversal steps
    Steps = VIEW_STEPS,
    /// As albedo, with magenta for what an earlier frame has stored
    Reuse = VIEW_REUSE,
}
