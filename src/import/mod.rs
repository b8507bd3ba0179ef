//! Other programs' files, read into plain data.

pub mod bitmap;
pub mod mesh;
pub mod sequence;
pub mod text;
pub mod vox;
pub mod voxelise;
pub mod watched;
