//! The instances of a scene that glow, with their power and their place in the world.

use std::sync::Arc;

use glam::{Affine3A, Vec3};
use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::{
    cache::{Entry, Key},
    source::Source,
    tree::Node,
};
use crate::{
    geometry::Material,
    render::{asset_entry::AssetEntry, bvh::Aabb, instances::InstanceRecords},
    scene::Scene,
};

/// Instances are placed in parallel, in batches of at least this many.
const MIN_INSTANCES_PER_TASK: usize = 1024;

pub struct Glowing {
    /// The instance's index among the GPU's records.
    pub index: usize,
    /// The index of its entry among those of the scene.
    pub entry: usize,
    pub to_world: Affine3A,
    /// The factor on the radiance of its emitters.
    pub tint: Vec3,
    pub bounds: Aabb,
    pub power: f32,
    /// The fraction of its light that is left to the tree. Lamps give the rest.
    pub weight: f32,
}

/// Returns the glowing instances, and the entries that they share. `entries_of` gives an entry for each key.
pub fn find(
    scene: &Scene,
    records: &InstanceRecords,
    assets: &[AssetEntry],
    entries_of: impl FnOnce(Vec<Key>) -> Vec<Arc<Entry>>,
) -> (Vec<Glowing>, Vec<Arc<Entry>>) {
    let leaves = &records.bvh.leaves;
    let source = |(index, &leaf)| {
        let instance = &scene.instances[records.scene_index(leaf)];
        let asset = &assets[instance.asset].resident.asset;
        let (source, scale) = Source::of(instance, asset, || records.record(leaf).cells())?;
        Some((index, (instance.asset, source), scale))
    };
    let sources: Vec<_> =
        leaves.par_iter().enumerate().with_min_len(MIN_INSTANCES_PER_TASK).filter_map(source).collect();
    let mut keys = IndexSet::<_, FxBuildHasher>::default();
    let found: Vec<_> =
        sources.into_iter().map(|(index, key, scale)| (index, keys.insert_full(key).0, scale)).collect();
    let entries = entries_of(keys.into_iter().collect());

    let place = |(index, entry, scale): (usize, usize, f32)| {
        let Node { cells, power, .. } = entries[entry].tree.root?;
        let record = records.record(leaves[index]);
        let (to_world, tint) = (record.to_world(), record.tint * scale.min(Material::MAX_EMISSION));
        let [x, y, z] = [0, 1, 2].map(|axis| to_world.matrix3.col(axis).length());
        let power = power * tint.max_element() * (x * y + y * z + z * x);
        let bounds = Aabb { min: cells.min.as_vec3a(), max: cells.max.as_vec3a() }.transformed(&to_world);
        power.is_normal().then_some(Glowing { index, entry, to_world, tint, bounds, power, weight: 1.0 })
    };
    (found.into_par_iter().with_min_len(MIN_INSTANCES_PER_TASK).filter_map(place).collect(), entries)
}
