//! Support for Rocket, the demoscene's sync tracker: its tracks, its file formats and its editor protocol.

mod editor;
mod files;
#[cfg(test)]
mod tests;
mod tracks;

pub use self::{
    editor::{Editor, Request},
    files::{Document, track_files},
    tracks::Tracks,
};
