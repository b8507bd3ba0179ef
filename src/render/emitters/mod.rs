//! A scene's glowing surfaces as lights: a tree over the glowing instances, whose leaves lead to the light trees of their
//! assets. `shaders/light/emitters.glsl` samples them. The texels follow the instances' parameters, in the same buffer:
//!
//! ```text
//! nodes    2n texels   a binary heap over the n glowing instances, as in `bvh.rs`:
//!                      | the centre's x | y | z | the top halves of two floats: power, radius |
//! leaves   n texels    | the instance | the index of its light tree's root | the tree's weight | 0 |
//! lookup               a word for each instance of the scene: its node, or 0 if it does not glow
//! trees                see `tree.rs`
//! ```
//!
//! Sampling a tree gives blurred shadows in `live`. So there, the few small instances that give most of the light become
//! lamps, which cast sharp ones. An instance can be partly a lamp, so that nothing jumps as the scene changes.

mod cache;
mod clusters;
mod layers;
mod source;
#[cfg(test)]
mod tests;
mod tree;

use std::sync::Arc;

use glam::{Affine3A, FloatExt, Vec3};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use self::{
    cache::{Entry, TreeCache},
    source::Source,
    tree::Node,
};
use super::{
    assets::AssetEntry,
    bvh::{Aabb, Bvh, Leaf},
    instance_params::Texel,
    instances::InstanceRecords,
    records::{BoxLight, Light},
    settings::Quality,
};
use crate::{
    constants::{MAX_BOX_LIGHTS, MAX_LIGHTS},
    geometry::Material,
    scene::Scene,
};

/// The most emitters that all the frames of voxels in a scene have together in `live`. It bounds the time that a new
/// frame of an animation takes. Where there are more glowing voxels, boxes around several stand for them.
const LIVE_BUDGET: usize = 1 << 15;
/// A cluster turns into a lamp as its share of all the scene's glow rises through this range. The low end bounds the
/// number of lamps.
const LAMP_SHARES: [f32; 2] = [1.0 / MAX_BOX_LIGHTS as f32, 0.1];
/// It stops being one as its radius, over its distance from the camera, rises through this range. Its shadows are then
/// soft anyway.
const LAMP_SIZES: [f32; 2] = [0.08, 0.16];

#[derive(Default)]
pub struct SceneEmitters {
    /// The number of instances in the tree.
    pub count: u32,
    /// The number of emitters that those instances have together.
    pub leaves: usize,
    pub texels: Vec<Texel>,
    /// The lamps that stand for glowing voxels.
    pub lamps: Vec<(Light, BoxLight)>,
    cache: TreeCache,
    bvh: Bvh,
}

/// An instance that glows.
struct Glowing {
    /// Its index among the GPU's records.
    index: usize,
    /// The index of its entry among those of the scene.
    entry: usize,
    to_world: Affine3A,
    /// The factor on the radiance of its emitters.
    tint: Vec3,
    bounds: Aabb,
    power: f32,
    /// The fraction of its light that is left to the tree. Lamps give the rest.
    weight: f32,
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
        (self.count, self.leaves) = (0, 0);
        self.texels.clear();
        self.lamps.clear();
        let budget = match quality {
            Some(Quality::Live) if scene.features.emissive => LIVE_BUDGET,
            Some(Quality::Film) if scene.features.emissive => tree::MAX_EMITTERS,
            _ => return,
        };
        let (mut glowing, entries) = self.find_glowing(scene, records, assets, budget);
        if quality == Some(Quality::Live) {
            let total: f32 = glowing.iter().map(|instance| instance.power).sum();
            for instance in &mut glowing {
                instance.weight -= self.add_lamps(instance, &entries[instance.entry], total, scene);
            }
            glowing.retain(|instance| instance.weight > 0.0);
        }
        self.write_texels(&glowing, &entries, records.count());
    }

    fn find_glowing(
        &mut self,
        scene: &Scene,
        records: &InstanceRecords,
        assets: &[AssetEntry],
        budget: usize,
    ) -> (Vec<Glowing>, Vec<Arc<Entry>>) {
        let mut keys = IndexSet::<_, FxBuildHasher>::default();
        let mut found = Vec::new();
        for (index, &leaf) in records.bvh.leaves.iter().enumerate() {
            let (instance, record) = (&scene.instances[records.scene_index(leaf)], records.record(leaf));
            if let Some((source, scale)) =
                Source::of(instance, &assets[instance.asset].resident.asset, record.cells())
            {
                let tint = record.tint * scale.min(Material::MAX_EMISSION);
                found.push((index, keys.insert_full((instance.asset, source)).0, record.to_world(), tint));
            }
        }
        let entries = self.cache.get(keys.into_iter().collect(), assets, budget);
        let place = |(index, entry, to_world, tint): (usize, usize, Affine3A, Vec3)| {
            let Node { cells, power, .. } = entries[entry].tree.root?;
            let [x, y, z] = [0, 1, 2].map(|axis| to_world.matrix3.col(axis).length());
            let power = power * tint.max_element() * (x * y + y * z + z * x);
            let bounds = Aabb { min: cells.min.as_vec3a(), max: cells.max.as_vec3a() }.transformed(&to_world);
            power.is_normal().then_some(Glowing { index, entry, to_world, tint, bounds, power, weight: 1.0 })
        };
        (found.into_iter().filter_map(place).collect(), entries)
    }

    /// Adds an instance's clusters as lamps, if they suit. Returns the fraction of its light that they give.
    fn add_lamps(
        &mut self,
        instance: &Glowing,
        Entry { clusters, .. }: &Entry,
        total: f32,
        scene: &Scene,
    ) -> f32 {
        let ramp = |value: f32, [low, high]: [f32; 2]| f32::inverse_lerp(low, high, value).clamp(0.0, 1.0);
        let room =
            (MAX_LIGHTS as usize - scene.look.lights.len()).min(MAX_BOX_LIGHTS as usize) - self.lamps.len();
        let share = instance.power / total / clusters.len() as f32;
        if !(1..=room).contains(&clusters.len()) || share <= LAMP_SHARES[0] {
            return 0.0;
        }
        let lamps = clusters.iter().map(|cluster| cluster.lamp(&instance.to_world, instance.tint));
        let Some(lamps) = lamps.collect::<Option<Vec<_>>>() else { return 0.0 };
        let ground = &scene.look.ground;
        let suitability = |(light, _): &(Light, BoxLight)| {
            // The ground does not block the shadow rays of lamps.
            let is_buried = ground.visible && light.position.y < ground.height;
            let size = light.radius / light.position.distance(scene.camera.position);
            if is_buried { 0.0 } else { 1.0 - ramp(size, LAMP_SIZES) }
        };
        let weight = ramp(share, LAMP_SHARES) * lamps.iter().map(suitability).fold(1.0, f32::min);
        if weight > 0.0 {
            let dimmed =
                |(light, shape): (Light, _)| (Light { intensity: weight * light.intensity, ..light }, shape);
            self.lamps.extend(lamps.into_iter().map(dimmed));
        }
        weight
    }

    fn write_texels(&mut self, glowing: &[Glowing], entries: &[Arc<Entry>], instance_count: usize) {
        let Self { texels, bvh, .. } = self;
        let count = glowing.len();
        if count == 0 {
            return;
        }
        bvh.leaves.clear();
        bvh.leaves.extend((0..).zip(glowing).map(|(id, instance)| Leaf::new(id, instance.bounds)));
        bvh.build(|id| glowing[id as usize].bounds);
        let leaves = || bvh.leaves.iter().map(|leaf| &glowing[leaf.id as usize]);

        let mut heap = vec![(bvh.bounds, 0.0); count];
        heap.extend(leaves().map(|instance| (instance.bounds, instance.power * instance.weight)));
        for node in (1..count).rev() {
            heap[node] = (Aabb::of_children(&bvh.nodes[node]), heap[2 * node].1 + heap[2 * node + 1].1);
        }
        texels.extend(heap.iter().map(|&(bounds, power)| sphere_texel(bounds, power / heap[1].1)));

        let mut end = 3 * count + instance_count.div_ceil(4);
        let mut allocate = |entry: &Arc<Entry>| {
            end += entry.tree.nodes.len();
            (end - entry.tree.nodes.len()) as u32
        };
        let roots: Vec<u32> = entries.iter().map(&mut allocate).collect();
        texels.extend(leaves().map(|leaf| [leaf.index as u32, roots[leaf.entry], leaf.weight.to_bits(), 0]));

        texels.resize(roots[0] as usize, Texel::default());
        for (node, instance) in (count as u32..).zip(leaves()) {
            texels[3 * count..].as_flattened_mut()[instance.index] = node;
        }
        texels.extend(entries.iter().flat_map(|entry| &entry.tree.nodes));
        self.count = count as u32;
        self.leaves =
            glowing.iter().map(|instance| entries[instance.entry].tree.nodes.len().div_ceil(2)).sum();
    }
}

fn sphere_texel(bounds: Aabb, power: f32) -> Texel {
    let [x, y, z] = ((bounds.min + bounds.max) / 2.0).to_array().map(f32::to_bits);
    // Both are rounded up, so that the sphere holds the box and no power becomes zero.
    let [power, radius] =
        [power, bounds.min.distance(bounds.max) / 2.0].map(|value| (value.to_bits() >> 16) + 1);
    [x, y, z, power << 16 | radius]
}
