//! The four layouts that the Hyper Octree thesis compares, as baselines for the `hyper` layout.
//!
//! Each is converted from a `HyperOctree` when it is needed, and none is saved to a file. `grid.rs` has the
//! two dense grids and `octree.rs` the two octrees, with their bit diagrams. `blocks.rs` makes the DXT1
//! colours that one of each pair uses.

pub mod blocks;
pub mod grid;
pub mod octree;
