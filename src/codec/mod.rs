//! The codecs: one for each kind of asset.
//!
//! | Module | Encodes | Method |
//! |---|---|---|
//! | [`hyper`] | Voxel animations | A sparse voxel DAG, with exact or [`dxt1`] colour |
//! | [`sdf`] | Signed distance fields | A narrow band of deduplicated blocks, and a coarse mip |
//! | [`quadstack`] | Layered volumes | A quadtree of run-length encoded columns |
//! | [`mesh_colors`] | Painted meshes | A JPEG-like transform coder for colours on a mesh |
//!
//! Each has a type that `encode` builds from uncompressed `geometry`, and two serialised forms. Its
//! `gpu_layout` makes the 32-bit words that shaders trace directly ([`Packed`]). Its `file.rs` writes and
//! reads the payload of a `.reel` file, which is smaller and is decoded at load, or for voxels a chunk at a time.

pub mod baseline;
mod bits;
mod bytes;
mod comparison;
pub mod dxt1;
pub mod hyper;
mod layout;
pub mod mesh_colors;
mod packed;
pub mod quadstack;
pub mod sdf;
#[cfg(test)]
mod tests;

pub use self::{
    bytes::{ByteReader, ByteWriter},
    comparison::Comparison,
    layout::Layout,
    packed::{FrameWords, Packed},
};
