//! QuadStack, after Graciano, Rueda, Pospisil, Bittner and Benes, "QuadStack: An Efficient Representation and Direct
//! Rendering of Layered Datasets" (2020).
//!
//! It compresses a volume of labels (the paper's *attributes*) that lie in layers. Each column is run-length
//! encoded as a *stack*. A *gstack* is a square group of stacks with one sequence of labels, stored as
//! *intervals* with heightfields between them. Gstacks form a quadtree: the intervals that four siblings have
//! in common move up into their parent. Each gap between those becomes a *wildcard* interval, which the
//! quadrants fill with partial gstacks of their own.
//!
//! Unlike in the paper, an interval may be empty in some columns. So a layer that pinches out does not split
//! the quadtree down to single stacks. In this module, z is always the stacking axis.
//!
//! # Encoding
//!
//! 1. `encode.rs` chooses the stacking axis, makes the stacks, and recurses over squares of them
//!    (`square.rs`).
//! 2. `align.rs` aligns the stacks of each 8 x 8 square into a leaf gstack. If that fails, the square is
//!    split.
//! 3. `matching.rs` finds the intervals that siblings have in common, and `merge.rs` moves them up. The
//!    result is a [`QuadStack`] (`tree.rs`), which `sample.rs` decodes.
//!
//! The GPU layout is in `gpu_layout.rs`, and `shaders/layers/gstack.glsl` reads it. The file layout is in
//! `file.rs`.

mod align;
mod encode;
mod file;
mod gpu_layout;
mod interfaces;
mod matching;
mod merge;
mod sample;
mod square;
#[cfg(test)]
mod tests;
mod tree;

pub use self::{
    gpu_layout::{SizeBreakdown, style_words},
    interfaces::{Interfaces, Neighbour, Patch},
    tree::QuadStack,
};
