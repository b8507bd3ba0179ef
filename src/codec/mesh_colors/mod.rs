//! The Mesh Colors Codec, after Oguz Taskin, "Compression of Surface Data on Dynamic Topologies" (Lund, 2020).
//!
//! It is JPEG adapted to colour samples that lie on a mesh's vertices, edges and faces, as
//! `geometry/painted.rs` lays them out. Vertex colours are stored exactly. By default each mip level is coded
//! as its difference from the next coarser one, which the thesis suggests but does not implement.
//!
//! # Encoding
//!
//! 1. `coder.rs` goes from the coarsest level to the finest, and cuts each edge and face into blocks. It
//!    converts the samples to Y'CbCr (`quality.rs`), and subtracts their prediction.
//! 2. `dct.rs` transforms each block, and gives the steps by which `coder.rs` quantises the coefficients.
//! 3. `entropy.rs` run-length codes the zeros, and range-codes the symbols. The result is a [`MeshColors`]
//!    (`mesh.rs`).
//!
//! The file layout is in `file.rs`. Only files are compressed: colours are decoded at load, and the GPU layout
//! in `gpu_layout.rs` holds plain samples and a BVH, which `shaders/mesh.glsl` traverses.

mod coder;
mod dct;
mod emitters;
mod entropy;
mod file;
mod gpu_layout;
mod mesh;
mod options;
mod quality;
#[cfg(test)]
mod tests;

pub use self::{
    mesh::MeshColors,
    options::{Chroma, Coding, Mips},
    quality::{RateDistortion, gain, jpeg},
};
