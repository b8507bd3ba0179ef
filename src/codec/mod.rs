//! Plain data to GPU words, and back.

mod bits;
mod grid;
pub mod hyper;
mod packed;

use std::fmt;

use anyhow::Result;
use clap::ValueEnum;
use serde::Serialize;

use self::hyper::HyperOctree;
pub use self::packed::Packed;
use crate::constants::{LAYOUT_GRID, LAYOUT_HYPER};

/// How voxels lie in GPU memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize)]
#[serde(rename_all = "kebab-case")]
#[repr(u32)]
pub enum Layout {
    /// The Hyper Octree: shared subtrees and bitmask bricks
    #[default]
    Hyper = LAYOUT_HYPER,
    /// A dense grid for each frame, as a baseline
    Grid = LAYOUT_GRID,
}

impl Layout {
    /// Fails before allocating more than `max_bytes`.
    pub fn pack(self, tree: &HyperOctree, max_bytes: u64) -> Result<Packed> {
        let mut packed = Packed::new(tree.materials(), max_bytes);
        match self {
            Self::Hyper => hyper::pack(tree, &mut packed)?,
            Self::Grid => grid::pack(tree, &mut packed)?,
        }
        Ok(packed)
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}
