//! The distance to the nearest triangle.

use std::cell::RefCell;

use glam::{Vec3, Vec3A};

use super::Solid;

thread_local! {
    /// Nodes still to visit, with their squared distances.
    static PENDING: RefCell<Vec<(f32, usize)>> = const { RefCell::new(Vec::new()) };
}

impl Solid {
    /// Or `at_most`, if that is less.
    pub(super) fn nearest(&self, point: Vec3, at_most: f32) -> f32 {
        let (point, mut best) = (Vec3A::from(point), at_most * at_most);
        let entry = |node: usize| {
            let aabb = self.bvh.nodes[node].aabb();
            (point.distance_squared(point.max(aabb.min).min(aabb.max)), node)
        };
        PENDING.with_borrow_mut(|pending| {
            pending.push(entry(0));
            while let Some((squared, index)) = pending.pop() {
                let node = &self.bvh.nodes[index];
                if squared >= best {
                    continue;
                } else if node.is_leaf() {
                    let to_each = self
                        .leaf(index)
                        .map(|corners| squared_distance(corners.map(|corner| Vec3A::from(corner) - point)));
                    best = to_each.fold(best, f32::min);
                } else {
                    let [a, b] = [0, 1].map(|child| entry(node.first_index as usize + child));
                    pending.extend(if a.0 < b.0 { [b, a] } else { [a, b] });
                }
            }
        });
        best.sqrt()
    }
}

/// From the origin to a triangle.
fn squared_distance([a, b, c]: [Vec3A; 3]) -> f32 {
    let normal = (b - a).cross(c - a);
    let edges = [(a, b - a), (b, c - b), (c, a - c)];
    if edges.iter().all(|&(from, along)| from.cross(along).dot(normal) > 0.0) {
        return normal.dot(a).powi(2) / normal.length_squared();
    }
    let to_edge = |(from, along): (Vec3A, Vec3A)| {
        (from + along * (-from.dot(along) / along.length_squared().max(1e-30)).clamp(0.0, 1.0))
            .length_squared()
    };
    edges.map(to_edge).into_iter().fold(f32::MAX, f32::min)
}
