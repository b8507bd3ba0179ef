//! The Hyper Octree: a sparse voxel DAG for animations. It extends Filip Antonijevic, "Compression of
//! Sequential Voxel Data for Sequence-based Animation" (Chalmers, 2023), whose octree reuses subtrees of the
//! previous frame only.
//!
//! Each frame is a sparse octree whose levels are fused in pairs, so a node has 4 x 4 x 4 *slots* and a
//! 64-bit occupancy mask. The leaves are *bricks* of 4 x 4 x 4 voxels. The frames of a chunk are in one graph,
//! in which each has a root.
//!
//! # What is shared
//!
//! - Equal subtrees are stored once, wherever they lie in space and in whichever of its frames.
//! - On the GPU, subtrees that are mirror images along x, y or z are also stored once, behind flip bits in
//!   the pointer. The tree in CPU memory and the file do not merge mirror images.
//! - In CPU memory, colour lives in the bricks, so subtrees are shared only if their colours match too. On the
//!   GPU, a brick's shape and its colours are stored apart, and each is shared on its own.
//!
//! # Encoding
//!
//! 1. `encode.rs` sorts each frame's voxels and builds the levels bottom-up, merging equal nodes
//!    (`level.rs`). The result is a [`HyperOctree`] (`tree.rs`) for each chunk of frames, and `builder.rs`
//!    decides where a chunk ends.
//! 2. `coloring.rs` decides whether a chunk's exact colours (`colors.rs`) become DXT1 blocks, which `lossy.rs` fits.
//! 3. `assemble.rs` does that on all cores, and collects the chunks into a [`Sequence`] (`sequence/`). Those of a
//!    long one are range coded (`coder/`), and kept in a file (`store.rs`). `file/` saves and opens a sequence.
//! 4. For the GPU, `mirror.rs` merges mirror images, and `summary.rs` prefilters each node for level of
//!    detail.
//!
//! The GPU layout is in `gpu_layout/`, and `shaders/voxels/hyper.glsl` traverses it. `octree.rs` converts a tree for
//! the thesis's own layouts, which are in `codec/baseline/`. `emitters.rs` finds the glowing voxels, for the renderer's
//! light trees.

mod assemble;
mod builder;
mod coder;
mod coloring;
mod colors;
mod effort;
mod emitters;
mod encode;
mod file;
mod gpu_layout;
mod level;
mod lossy;
mod mirror;
mod octree;
mod sequence;
mod store;
mod summary;
#[cfg(test)]
mod tests;
mod tree;

pub use self::{
    coloring::{ColorCoding, Coloring},
    file::SequenceWriter,
    sequence::Sequence,
    store::Store,
    tree::HyperOctree,
};
pub(super) use self::{effort::Effort, gpu_layout::pack, level::Level};
