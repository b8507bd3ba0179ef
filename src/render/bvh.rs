//! The bounding volume hierarchy (BVH) over a frame's instances. It is rebuilt for every frame, so that no
//! picture depends on the one before.
//!
//! The tree is an implicit binary heap: node `i` has the children `2i` and `2i + 1`, and with `n` instances,
//! node `n + k` is leaf `k`. So there are no pointers to load, and the shader needs no stack.

use bytemuck::Zeroable;
use glam::{Affine3A, IVec3, Vec3A, Vec4};

use super::records::BvhNode;

/// A subtree with fewer leaves than this is not worth building on another thread.
const MIN_LEAVES_PER_TASK: usize = 1024;
/// How much a transformed box is padded, as a fraction of its largest coordinate.
const RELATIVE_PADDING: f32 = 1e-5;

/// An axis-aligned bounding box.
#[derive(Clone, Copy)]
pub struct Aabb {
    pub min: Vec3A,
    pub max: Vec3A,
}

impl Aabb {
    const EMPTY: Self = Self { min: Vec3A::MAX, max: Vec3A::MIN };

    /// Returns the bounds of the transformed box, padded so that rounding never cuts off its contents.
    pub fn transformed(self, transform: &Affine3A) -> Self {
        let centre = transform.transform_point3a((self.min + self.max) / 2.0);
        let half_size = transform.matrix3.abs() * (self.max - self.min) / 2.0;
        let half_size = half_size + RELATIVE_PADDING * (centre.abs() + half_size).max_element();
        Self { min: centre - half_size, max: centre + half_size }
    }

    /// Returns the box around both children of a node.
    pub fn of_children(BvhNode { axes }: &BvhNode) -> Self {
        let (min, max) = (axes.map(|slabs| slabs.x.min(slabs.z)), axes.map(|slabs| slabs.y.max(slabs.w)));
        Self { min: min.into(), max: max.into() }
    }
}

pub struct Bvh {
    /// The inner nodes, each with the boxes of its two children. Node 0 is unused.
    pub nodes: Vec<BvhNode>,
    /// The leaves, which [`Self::build`] puts in heap order.
    pub leaves: Vec<Leaf>,
    pub bounds: Aabb,
}

#[derive(Clone, Copy)]
pub struct Leaf {
    /// Twice the centre of the leaf's box, as float bits that were changed to sort as integers.
    centre: IVec3,
    pub id: u32,
}

impl Leaf {
    pub fn new(id: u32, aabb: Aabb) -> Self {
        let centre = (aabb.min + aabb.max).to_array().map(|part| flip_negative(part.to_bits() as i32));
        Self { centre: centre.into(), id }
    }
}

impl Default for Bvh {
    fn default() -> Self {
        Self { nodes: Vec::new(), leaves: Vec::new(), bounds: Aabb::EMPTY }
    }
}

impl Bvh {
    /// Builds the tree over `self.leaves`, reusing the previous tree's memory. `box_of` gives a leaf's box
    /// from its id.
    pub fn build(&mut self, box_of: impl Fn(u32) -> Aabb) {
        let count = self.leaves.len();
        partition(&mut self.leaves);
        // The leaves on the heap's lowest level are the leftmost in the tree, but come last in heap order.
        self.leaves.rotate_left((2 * count).saturating_sub(count.next_power_of_two()));
        self.nodes.resize(count, BvhNode::zeroed());
        let bounds = |nodes: &[BvhNode], node: usize| match node.checked_sub(count) {
            Some(leaf) => box_of(self.leaves[leaf].id),
            None => Aabb::of_children(&nodes[node]),
        };
        for node in (1..count).rev() {
            let [a, b] = [2 * node, 2 * node + 1].map(|child| bounds(&self.nodes, child));
            self.nodes[node].axes =
                [0, 1, 2].map(|axis| Vec4::new(a.min[axis], a.max[axis], b.min[axis], b.max[axis]));
        }
        self.bounds = if count == 0 { Aabb::EMPTY } else { bounds(&self.nodes, 1) };
    }
}

/// Orders the leaves by recursive median splits along the longest axis. Each split is as even as the heap's
/// shape allows.
fn partition(leaves: &mut [Leaf]) {
    // The traversal takes the nearer of two children first, so their order does not matter.
    if leaves.len() <= 2 {
        return;
    }
    let [min, max] = leaves
        .iter()
        .fold([IVec3::MAX, IVec3::MIN], |[min, max], leaf| [min.min(leaf.centre), max.max(leaf.centre)])
        .map(|ends| Vec3A::from(ends.to_array().map(|bits| f32::from_bits(flip_negative(bits) as u32))));
    let full = 1 << leaves.len().ilog2();
    let left_count = usize::min(full, leaves.len() - full / 2);
    match (max - min).max_position() {
        0 => leaves.select_nth_unstable_by_key(left_count, |leaf| leaf.centre.x),
        1 => leaves.select_nth_unstable_by_key(left_count, |leaf| leaf.centre.y),
        _ => leaves.select_nth_unstable_by_key(left_count, |leaf| leaf.centre.z),
    };
    let (left, right) = leaves.split_at_mut(left_count);
    if left.len() < MIN_LEAVES_PER_TASK {
        partition(left);
        partition(right);
    } else {
        rayon::join(|| partition(left), || partition(right));
    }
}

/// Maps a float's bits to an integer that sorts in the same order. The function is its own inverse.
fn flip_negative(bits: i32) -> i32 {
    bits ^ (bits >> 31 & i32::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_is_split_so_that_no_two_siblings_overlap() {
        for count in [1, 2, 3, 5, 8, 13, 5000] {
            // The ids are shuffled along the row, which crosses zero.
            let box_of = |id: u32| {
                let min = Vec3A::Z * ((id * 7919 % count) as f32 - 4.0);
                Aabb { min, max: min + 0.5 }
            };
            let leaves = (0..count).map(|id| Leaf::new(id, box_of(id))).collect();
            let mut bvh = Bvh { leaves, ..Bvh::default() };
            bvh.build(box_of);
            assert_eq!([bvh.bounds.min.z, bvh.bounds.max.z], [-4.0, count as f32 - 4.5]);
            for slabs in bvh.nodes[1..].iter().map(|node| node.axes[2]) {
                assert!(slabs.y < slabs.z || slabs.w < slabs.x, "{count}: {slabs}");
            }
        }
    }
}
