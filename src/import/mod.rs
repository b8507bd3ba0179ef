//! Importers. Most read other programs' files into the uncompressed types of `geometry/`. Three convert a triangle
//! mesh instead: `voxelise/` to voxels, `distance/` to a distance function, and `paint.rs` to Mesh Colors samples.

pub mod bitmap;
pub mod cloud;
pub mod distance;
#[cfg(feature = "render")]
pub mod exr;
mod frames;
pub mod mesh;
pub mod orientation;
pub mod paint;
#[cfg(feature = "render")]
pub mod panorama;
pub mod scalar;
pub mod sequence;
pub mod snapshot;
pub mod sparse;
#[cfg(feature = "render")]
pub mod text;
mod transfer;
mod vdb;
pub mod volume;
pub mod vox;
pub mod voxelise;
