//! A scene's glowing surfaces as lights. Each sample takes these steps:
//!
//! 1. `glowing.rs` finds the instances that glow. `source.rs` says what in each one does, and `cache.rs` gives the light
//!    tree of that, which `tree.rs` builds from the emitters that a codec finds.
//! 2. In `live`, `lamps.rs` turns a few small, bright instances into lamps, by the `clusters.rs` of their voxels.
//! 3. `instance_tree.rs` builds a tree over the other instances, and lays it out with their own trees for the GPU.

mod cache;
mod clusters;
mod glowing;
mod instance_tree;
mod lamps;
mod layers;
mod source;
#[cfg(test)]
mod tests;
mod tree;

use self::{cache::TreeCache, instance_tree::InstanceTree};
use super::{
    asset_entry::AssetEntry,
    instances::InstanceRecords,
    records::{BoxLight, Light},
    settings::Quality,
};
use crate::scene::Scene;

/// The most emitters that all the frames of voxels in a scene have together in `live`. It bounds the time that a new
/// frame of an animation takes. Where there are more glowing voxels, boxes around several stand for them.
const LIVE_BUDGET: usize = 1 << 15;

#[derive(Default)]
pub struct SceneEmitters {
    pub tree: InstanceTree,
    /// The lamps that stand for glowing voxels.
    pub lamps: Vec<(Light, BoxLight)>,
    cache: TreeCache,
}

impl SceneEmitters {
    /// Scans the layered volumes ahead of time, so that the first frame in which one glows does not stall.
    pub fn prepare(assets: &[AssetEntry]) {
        for entry in assets {
            entry.resident.asset.interfaces();
        }
    }

    /// `quality` is `None` in an unlit view.
    pub fn update(
        &mut self,
        scene: &Scene,
        records: &InstanceRecords,
        assets: &[AssetEntry],
        quality: Option<Quality>,
    ) {
        let budget = match quality.filter(|_| scene.features.emissive) {
            Some(Quality::Live) => Some(LIVE_BUDGET),
            Some(Quality::Film) => Some(tree::MAX_EMITTERS),
            _ => None,
        };
        let find =
            |budget| glowing::find(scene, records, assets, |keys| self.cache.get(keys, assets, budget));
        let (mut glowing, entries) = budget.map(find).unwrap_or_default();
        self.lamps = if quality == Some(Quality::Live) {
            lamps::take(&mut glowing, &entries, scene)
        } else {
            Vec::new()
        };
        self.tree.build(&glowing, &entries, records.count());
    }
}
