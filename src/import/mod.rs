//! Importers. Most read other programs' files into the uncompressed types of `geometry/`. Three convert a triangle
//! mesh instead: `voxelise/` to voxels, `distance/` to a distance function, and `paint.rs` to Mesh Colors samples.

pub mod bitmap;
pub mod distance;
#[cfg(feature = "render")]
pub mod exr;
pub mod mesh;
pub mod paint;
#[cfg(feature = "render")]
pub mod panorama;
pub mod sequence;
pub mod snapshot;
#[cfg(feature = "render")]
pub mod text;
mod vdb;
pub mod volume;
pub mod vox;
pub mod voxelise;
