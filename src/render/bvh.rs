//! The hierarchy over a frame's instances, built anew each time so that no picture depends on the last.
//!
//! It is a heap: node `i` has the children `2i` and `2i + 1`, and with `n` instances, node `n + k` is
//! the `k`th of them. So there are no pointers to load, and the shader needs no stack.

use bytemuck::Zeroable;
use glam::{Affine3A, Vec3A, Vec4};

use super::records::BvhNode;

#[derive(Clone, Copy)]
pub struct Aabb {
    pub min: Vec3A,
    pub max: Vec3A,
}

impl Aabb {
    const EMPTY: Self = Self { min: Vec3A::MAX, max: Vec3A::MIN };

    /// Padded, so that rounding never lets the box cut off what is in it.
    pub fn transformed(self, transform: &Affine3A) -> Self {
        let centre = transform.transform_point3a((self.min + self.max) / 2.0);
        let reach = transform.matrix3.abs() * (self.max - self.min) / 2.0;
        let reach = reach + 1e-5 * (centre.abs() + reach).max_element();
        Self { min: centre - reach, max: centre + reach }
    }

    fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }
}

pub struct Bvh {
    /// Node 0 is unused.
    pub nodes: Vec<BvhNode>,
    /// Which of the boxes each leaf is.
    pub order: Vec<u32>,
    pub bounds: Aabb,
}

#[derive(Clone, Copy)]
struct Item {
    centre: [f32; 3],
    index: u32,
}

impl Bvh {
    pub fn build(boxes: &[Aabb]) -> Self {
        let mut bvh = Self {
            nodes: vec![BvhNode::zeroed(); boxes.len()],
            order: vec![0; boxes.len()],
            bounds: Aabb::EMPTY,
        };
        let item = |(index, aabb): (u32, &Aabb)| Item { centre: (aabb.min + aabb.max).into(), index };
        let mut items: Vec<Item> = (0..).zip(boxes).map(item).collect();
        if !items.is_empty() {
            bvh.bounds = bvh.split(1, &mut items, boxes);
        }
        bvh
    }

    /// Halves the items across their widest spread, as evenly as the heap's shape allows.
    fn split(&mut self, node: usize, items: &mut [Item], boxes: &[Aabb]) -> Aabb {
        if let [only] = items {
            self.order[node - boxes.len()] = only.index;
            return boxes[only.index as usize];
        }
        let centres = items.iter().map(|item| Vec3A::from(item.centre));
        let spread =
            centres.fold(Aabb::EMPTY, |spread, centre| spread.union(Aabb { min: centre, max: centre }));
        let axis = (spread.max - spread.min).max_position();
        let full = 1 << items.len().ilog2();
        let left_count = usize::min(full, items.len() - full / 2);
        items.select_nth_unstable_by(left_count, |a, b| a.centre[axis].total_cmp(&b.centre[axis]));
        let (left, right) = items.split_at_mut(left_count);
        let a = self.split(2 * node, left, boxes);
        let b = self.split(2 * node + 1, right, boxes);
        self.nodes[node].axes =
            [0, 1, 2].map(|axis| Vec4::new(a.min[axis], a.max[axis], b.min[axis], b.max[axis]));
        a.union(b)
    }
}
