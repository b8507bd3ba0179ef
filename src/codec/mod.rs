//! Plain data to GPU words and file bytes, and back.

mod baseline;
mod bits;
mod bytes;
mod comparison;
pub mod dxt1;
pub mod hyper;
pub mod mesh_colors;
mod packed;
pub mod quadstack;
pub mod sdf;
#[cfg(test)]
mod tests;

use std::{borrow::Borrow, fmt};

use anyhow::Result;
use serde::Serialize;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use self::{
    baseline::{grid, octree},
    dxt1::Blocks,
    hyper::HyperOctree,
};
pub use self::{
    bytes::{ByteReader, ByteWriter},
    comparison::Comparison,
    packed::{FrameWords, Packed},
};
use crate::constants::{LAYOUT_GRID, LAYOUT_GRID_DXT, LAYOUT_HYPER, LAYOUT_SVO, LAYOUT_THESIS};

/// How voxels lie in GPU memory.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    VariantArray,
    IntoStaticStr,
    EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[repr(u32)]
pub enum Layout {
    /// The Hyper Octree: shared subtrees and bitmask bricks
    #[default]
    Hyper = LAYOUT_HYPER,
    /// The thesis's octree: reuse of the previous frame, and DXT1 colour
    Thesis = LAYOUT_THESIS,
    /// A sparse voxel octree for each frame
    Svo = LAYOUT_SVO,
    /// A dense grid for each frame
    Grid = LAYOUT_GRID,
    /// A dense grid of DXT1 block descriptors
    GridDxt = LAYOUT_GRID_DXT,
}

impl Layout {
    pub fn is_dense(self) -> bool {
        matches!(self, Self::Grid | Self::GridDxt)
    }

    /// Fails before allocating much more than `max_bytes`.
    pub fn pack(self, tree: &HyperOctree, max_bytes: u64) -> Result<Packed> {
        self.pack_with(tree, max_bytes, || {
            tree.sort.best(|order| Blocks::encode(tree, order), |blocks| blocks.psnr)
        })
    }

    fn pack_with<B: Borrow<Blocks>>(
        self,
        tree: &HyperOctree,
        max_bytes: u64,
        blocks: impl Fn() -> B,
    ) -> Result<Packed> {
        let mut packed = Packed::new(tree.materials(), max_bytes);
        match self {
            Self::Hyper => hyper::pack(tree, &mut packed),
            Self::Thesis => octree::pack_thesis(tree, blocks().borrow(), &mut packed),
            Self::Svo => octree::pack_svo(tree, &mut packed),
            Self::Grid => grid::pack(tree, &mut packed),
            Self::GridDxt => grid::pack_dxt(tree, blocks().borrow(), &mut packed),
        }?;
        Ok(packed)
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}
