//! Other programs' files, read into plain data.

pub mod bitmap;
pub mod distance;
pub mod mesh;
pub mod paint;
pub mod sequence;
pub mod text;
pub mod volume;
pub mod vox;
pub mod voxelise;
pub mod watched;
