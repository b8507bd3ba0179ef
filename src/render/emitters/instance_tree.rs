//! The upper levels of the light tree, which lead to the glowing instances, and the layout of the whole tree.
//! `shaders/light/light_tree.glsl` reads it. The texels follow the instances' parameters, in the same buffer:
//!
//! ```text
//! nodes    2n texels   a binary heap over the n glowing instances, as in `render/bvh.rs`:
//!                      | the centre's x | y | z | the top halves of two floats: power, radius |
//! leaves   n texels    | the instance | the index of its own tree's root | its weight | 0 |
//! lookup               a word for each instance of the scene: its node, or 0 if it has none
//! trees                see `tree.rs`
//! ```

use std::sync::Arc;

use super::{cache::Entry, glowing::Glowing};
use crate::render::{
    bvh::{Aabb, Bvh, Leaf},
    instance_params::Texel,
};

#[derive(Default)]
pub struct InstanceTree {
    pub instances: u32,
    /// The number of emitters that the instances have together.
    pub emitters: usize,
    pub texels: Vec<Texel>,
    bvh: Bvh,
}

impl InstanceTree {
    /// `instance_count` counts all the scene's records, whether they glow or not.
    pub fn build(&mut self, glowing: &[Glowing], entries: &[Arc<Entry>], instance_count: usize) {
        let count = glowing.len();
        self.instances = count as u32;
        self.emitters =
            glowing.iter().map(|instance| entries[instance.entry].tree.nodes.len().div_ceil(2)).sum();
        let Self { texels, bvh, .. } = self;
        texels.clear();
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

        let first_tree = 3 * count + instance_count.div_ceil(4);
        let sizes = entries.iter().map(|entry| entry.tree.nodes.len());
        let roots: Vec<_> =
            sizes.scan(first_tree, |end, size| Some(std::mem::replace(end, *end + size) as u32)).collect();
        texels.extend(leaves().map(|leaf| [leaf.index as u32, roots[leaf.entry], leaf.weight.to_bits(), 0]));

        texels.resize(first_tree, Texel::default());
        for (node, instance) in (count as u32..).zip(leaves()) {
            texels[3 * count..].as_flattened_mut()[instance.index] = node;
        }
        for entry in entries {
            texels.extend_from_slice(&entry.tree.nodes);
        }
    }
}

fn sphere_texel(bounds: Aabb, power: f32) -> Texel {
    let [x, y, z] = ((bounds.min + bounds.max) / 2.0).to_array().map(f32::to_bits);
    // Both are rounded up, so that the sphere holds the box and no power becomes zero.
    let [power, radius] =
        [power, bounds.min.distance(bounds.max) / 2.0].map(|value| (value.to_bits() >> 16) + 1);
    [x, y, z, power << 16 | radius]
}
