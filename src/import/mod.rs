//! Other programs' files, read into the uncompressed types of `geometry/`.

pub mod bitmap;
pub mod distance;
pub mod mesh;
pub mod paint;
pub mod sequence;
#[cfg(feature = "render")]
pub mod text;
pub mod volume;
pub mod vox;
pub mod voxelise;
pub mod watched;
