//! What the renderer knows of each asset: where its frames lie on the GPU, and the trees that its glow is found in.

use std::sync::Arc;

use anyhow::{Context, Result};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{budget::Residence, instance_params::ResidentAsset};
use crate::{
    asset::{Asset, AssetData},
    codec::{FrameWords, hyper::HyperOctree},
    geometry::CellBox,
};

pub struct AssetEntry {
    pub resident: ResidentAsset,
    /// One for each frame of the animation. If the asset streams, only the current scene's have valid addresses.
    pub frames: Vec<FrameEntry>,
    /// Decoded chunks of voxels, by index. If the asset streams, they are those that glow in the current scene.
    pub trees: FxHashMap<usize, Arc<HyperOctree>>,
}

/// The data that an instance's record takes from its frame.
#[derive(Clone, Copy)]
pub struct FrameEntry {
    pub words: FrameWords,
    /// The address of the first word of the asset, or of the page, that holds the frame.
    pub base: u32,
    /// The depth of its tree.
    pub levels: u32,
    pub cells: CellBox,
}

impl AssetEntry {
    /// With `has_glow`, fixed voxels keep their trees, since any instance of them may be made to glow.
    pub fn new(asset: &Arc<Asset>, residence: &Residence, has_glow: bool) -> Result<Self> {
        let words = FrameWords::default();
        let frame = |frame| FrameEntry { words, base: 0, levels: 0, cells: asset.data.cells(frame) };
        let fixed = residence.fixed();
        let mut entry = Self {
            resident: ResidentAsset::new(asset.clone(), fixed.map_or(0, |(_, base)| base)),
            frames: (0..asset.data.frame_count()).map(frame).collect(),
            trees: FxHashMap::default(),
        };
        if let Some((packed, base)) = fixed {
            entry.locate(0, &packed.frames, base, packed.levels);
            if let (true, AssetData::Voxels(sequence)) = (has_glow, &asset.data) {
                let chunks = (0..sequence.chunk_count()).into_par_iter();
                let trees = chunks.map(|chunk| Ok((chunk, sequence.tree(chunk)?)));
                entry.trees = trees.collect::<Result<_>>().with_context(|| asset.name.clone())?;
            }
        }
        Ok(entry)
    }

    /// Sets the addresses of the frames from `first` on.
    pub fn locate(&mut self, first: usize, frames: &[FrameWords], base: u32, levels: u32) {
        for (entry, &words) in self.frames[first..].iter_mut().zip(frames) {
            *entry = FrameEntry { words, base, levels, ..*entry };
        }
    }

    /// The tree that holds a frame of voxels, if it is at hand, and the frame's number in that.
    pub fn tree_of(&self, frame: usize) -> Option<(&HyperOctree, usize)> {
        let AssetData::Voxels(sequence) = &self.resident.asset.data else { return None };
        let chunk = sequence.chunk_of(frame);
        Some((self.trees.get(&chunk)?, frame - sequence.chunk_frames(chunk).start))
    }
}
