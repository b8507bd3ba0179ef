//! Keeps the light trees of recent frames, so that a still asset or a looping one has its trees built once.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{
    clusters::{self, Cluster},
    source::Source,
    tree::LightTree,
};
use crate::render::{asset_entry::AssetEntry, instance_params::Texel};

/// Past this size, the cache drops the trees that the current scene does not use.
const MAX_BYTES: usize = 64 << 20;
/// What an entry is assumed to take beside its nodes.
const ENTRY_BYTES: usize = 1024;
/// An asset's frame gets at least this many emitters, however many frames a crowd shows.
const MIN_BUDGET: usize = 64;

/// The index of an asset, and what glows in it.
pub type Key = (usize, Source);

#[derive(Default)]
pub struct Entry {
    pub tree: LightTree,
    /// The emitters as compact clusters, if a few of those can hold them all.
    pub clusters: Vec<Cluster>,
}

#[derive(Default)]
pub struct TreeCache {
    /// The entries, by their key and the budget that they were built with.
    entries: FxHashMap<(Key, usize), Arc<Entry>>,
    bytes: usize,
}

impl TreeCache {
    /// Returns an entry for each key. The frames of voxels share `budget` emitters equally. A frame whose tree
    /// is late in the player has none.
    pub fn get(&mut self, keys: Vec<Key>, assets: &[AssetEntry], budget: usize) -> Vec<Arc<Entry>> {
        let budget = (budget / keys.len().next_power_of_two()).max(MIN_BUDGET);
        let keys: Vec<_> = keys.into_iter().map(|key| (key, budget)).collect();
        let build = |(asset, source): &Key| {
            let emitters = source.emitters(&assets[*asset], budget)?;
            let is_voxels = matches!(source, Source::Voxels { .. });
            let clusters = if is_voxels { clusters::find(&emitters) } else { Vec::new() };
            Some(Arc::new(Entry { tree: LightTree::build(emitters), clusters }))
        };
        let found: Vec<_> =
            keys.par_iter().map(|key| self.entries.get(key).cloned().or_else(|| build(&key.0))).collect();
        if self.bytes > MAX_BYTES {
            *self = Self::default();
        }
        for (key, entry) in keys.into_iter().zip(&found) {
            if let Some(entry) = entry
                && self.entries.insert(key, entry.clone()).is_none()
            {
                self.bytes += ENTRY_BYTES + size_of::<Texel>() * entry.tree.nodes.len();
            }
        }
        found.into_iter().map(Option::unwrap_or_default).collect()
    }
}
