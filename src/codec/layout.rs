//! The choice of GPU layout for voxels: the Hyper Octree, or one of its baselines.

use std::{borrow::Borrow, fmt};

use anyhow::Result;
use serde::Serialize;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::{
    baseline::{blocks::Blocks, grid, octree},
    hyper::{self, HyperOctree},
    packed::Packed,
};
use crate::constants::{LAYOUT_GRID, LAYOUT_GRID_DXT, LAYOUT_HYPER, LAYOUT_SVO, LAYOUT_THESIS};

/// How voxels are laid out in GPU memory.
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
    /// Whether the layout stores every cell, empty or not.
    pub fn is_dense(self) -> bool {
        matches!(self, Self::Grid | Self::GridDxt)
    }

    /// Lays a tree out for the GPU. If that needs more than `max_bytes`, it fails before allocating much more.
    pub fn pack(self, tree: &HyperOctree, max_bytes: u64) -> Result<Packed> {
        self.pack_with(tree, max_bytes, || {
            tree.sort.best(|order| Blocks::encode(tree, order), |blocks| blocks.psnr)
        })
    }

    /// Like [`Self::pack`], with the caller's DXT1 blocks. Only the layouts that use them call `blocks`.
    pub(super) fn pack_with<B: Borrow<Blocks>>(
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
