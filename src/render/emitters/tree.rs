//! The light tree of one frame of an asset: a binary tree of boxes in cell space, each with the power of the emitters in
//! it (Conty Estevez and Kulla, "Importance Sampling of Many Lights with Adaptive Tree Splitting", 2018).
//! `shaders/light/light_tree.glsl` descends it.
//!
//! A node is one texel, and the root is the first. Siblings lie side by side, and their boxes do not overlap.
//!
//! ```text
//!            31   30            16   15   14             0
//! x, y, z  | H  | the box's high   | L  | the box's low    |   H and L: whether a face in the box emits towards that end
//!
//!            31       20   19   18                       0
//! w        | power       | leaf | the first child's index  |   the power is the top 12 bits of a float, after its sign
//! ```

use glam::{UVec3, Vec3};

use crate::{
    constants::{EMITTER_FACE_FLAG, EMITTER_LEAF, EMITTER_POWER_SHIFT},
    geometry::{CellBox, Emitter, Emitters},
    render::instance_params::Texel,
};

/// The most emitters whose nodes can all be indexed.
pub const MAX_EMITTERS: usize = EMITTER_LEAF as usize / 2;

#[derive(Default)]
pub struct LightTree {
    /// Empty if nothing glows.
    pub nodes: Vec<Texel>,
    pub root: Option<Node>,
}

#[derive(Clone, Copy)]
pub struct Node {
    pub cells: CellBox,
    pub power: f32,
    /// The bits H and L of each axis.
    faces: UVec3,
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

/// Fills in the node `index`, appends those below it, and returns it.
fn build_node(nodes: &mut Vec<Texel>, index: usize, emitters: &mut [Emitter], block: UVec3) -> Node {
    let cells = emitters.iter().map(|emitter| emitter.cells).fold(CellBox::EMPTY, CellBox::union);
    let (node, link) = if let [leaf] = emitters {
        let [low, high] = leaf.areas.map(|areas| UVec3::from(areas.cmpgt(Vec3::ZERO)) * EMITTER_FACE_FLAG);
        (Node { cells, power: leaf.power(), faces: low | high << 16_u32 }, EMITTER_LEAF)
    } else {
        let first = nodes.len();
        nodes.extend([Texel::default(); 2]);
        let [below, above] = split(emitters, cells, block);
        let (a, b) = (build_node(nodes, first, below, block), build_node(nodes, first + 1, above, block));
        (Node { cells, power: a.power + b.power, faces: a.faces | b.faces }, first as u32)
    };
    let power_bits = node.power.to_bits() << 1 >> EMITTER_POWER_SHIFT << EMITTER_POWER_SHIFT;
    nodes[index] = (cells.min | cells.max << 16_u32 | node.faces).extend(power_bits | link).into();
    node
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
