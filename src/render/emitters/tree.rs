//! The light tree of one frame of an asset: a binary tree of boxes in cell space, each with the power of the emitters in
//! it (Conty Estevez and Kulla, "Importance Sampling of Many Lights with Adaptive Tree Splitting", 2018).
//! `shaders/light/emitters.glsl` descends it.
//!
//! A node is one texel, and the root is the first. Siblings lie side by side, and their boxes do not overlap.
//!
//! ```text
//!            31          20  19  18                                 0
//! x, y, z  | the box on that axis, as `low | high << 16`              |
//! w        | power        |  0 | the index of the first child        |   an interior node
//!          | power        |  1 | a bit for each face that emits      |   a leaf: -x, -y, -z, +x, +y, +z from bit 0
//! ```
//!
//! The power is the top 12 bits of a float, after its sign.

use glam::UVec3;

use crate::{
    constants::{EMITTER_LEAF, EMITTER_POWER_SHIFT},
    geometry::{CellBox, Emitter, Emitters},
    render::instance_params::Texel,
};

/// The most emitters whose nodes can all be indexed.
pub const MAX_EMITTERS: usize = EMITTER_LEAF as usize / 2;

#[derive(Default)]
pub struct LightTree {
    /// Empty if nothing glows.
    pub nodes: Vec<Texel>,
    /// The root's box and power.
    pub root: Option<(CellBox, f32)>,
}

impl LightTree {
    pub fn build(Emitters { block, mut list }: Emitters) -> Self {
        list.retain(|emitter| emitter.power() > 0.0);
        if list.is_empty() {
            return Self::default();
        }
        let mut nodes = vec![Texel::default()];
        let root = build_node(&mut nodes, 0, &mut list, block);
        Self { nodes, root: Some(root) }
    }
}

/// Fills in the node `index` and appends those below it. Returns its box and power.
fn build_node(
    nodes: &mut Vec<Texel>,
    index: usize,
    emitters: &mut [Emitter],
    block: UVec3,
) -> (CellBox, f32) {
    let cells = emitters.iter().map(|emitter| emitter.cells).fold(CellBox::EMPTY, CellBox::union);
    let (power, link) = if let [leaf] = emitters {
        let [low, high] = leaf.areas.map(|areas| areas.cmpgt(glam::Vec3::ZERO).bitmask());
        (leaf.power(), EMITTER_LEAF | low | high << 3)
    } else {
        let first = nodes.len();
        nodes.extend([Texel::default(); 2]);
        let halves = split(emitters, cells, block);
        let powers = (first..).zip(halves).map(|(child, half)| build_node(nodes, child, half, block).1);
        (powers.sum(), first as u32)
    };
    let power_bits = power.to_bits() << 1 >> EMITTER_POWER_SHIFT << EMITTER_POWER_SHIFT;
    nodes[index] = (cells.min | cells.max << 16_u32).extend(power_bits | link).into();
    (cells, power)
}

/// Splits the emitters across the longest side of their box, at the border between blocks that is nearest its middle.
fn split(emitters: &mut [Emitter], cells: CellBox, block: UVec3) -> [&mut [Emitter]; 2] {
    let (first, last) = (cells.min / block, (cells.max - 1) / block);
    let axis = ((last - first) * block).max_position();
    let border = (first[axis] + last[axis]).div_ceil(2) * block[axis];
    let mut below = 0;
    for index in 0..emitters.len() {
        if emitters[index].cells.min[axis] < border {
            emitters.swap(index, below);
            below += 1;
        }
    }
    emitters.split_at_mut(below).into()
}
