//! Writers for other programs' file formats.

pub mod csv;
#[cfg(feature = "cli")]
pub mod exr;
pub mod layer;
pub mod npy;
mod palette;
pub mod ply;
pub mod png;
pub mod samples;
pub mod vox;
