//! A mesh with a bounding volume hierarchy (BVH), and the query for the distance to its nearest triangle.

use std::cell::RefCell;

use glam::{Vec3, Vec3A};
use obvhs::bvh2::Bvh2;

use crate::geometry::WeldedMesh;

thread_local! {
    /// The traversal stack, reused between queries. It holds squared distances and node indices.
    static STACK: RefCell<Vec<(f32, usize)>> = const { RefCell::new(Vec::new()) };
}

pub struct MeshBvh {
    pub surface: WeldedMesh,
    pub bvh: Bvh2,
}

impl MeshBvh {
    pub fn new(surface: WeldedMesh) -> Self {
        Self { bvh: surface.bvh(), surface }
    }

    /// The corners of each triangle in a leaf node.
    pub fn leaf(&self, node: usize) -> impl Iterator<Item = [Vec3; 3]> {
        let node = &self.bvh.nodes[node];
        self.bvh.primitive_indices[node.first_index as usize..][..node.prim_count as usize]
            .iter()
            .map(|&triangle| self.surface.corners(triangle as usize))
    }

    /// The distance from `point` to the nearest triangle, or `upper_bound` if that is less.
    pub fn unsigned_distance(&self, point: Vec3, upper_bound: f32) -> f32 {
        let (point, mut best_squared) = (Vec3A::from(point), upper_bound * upper_bound);
        let entry = |node: usize| {
            let aabb = self.bvh.nodes[node].aabb();
            (point.distance_squared(point.max(aabb.min).min(aabb.max)), node)
        };
        STACK.with_borrow_mut(|stack| {
            stack.push(entry(0));
            while let Some((squared, index)) = stack.pop() {
                let node = &self.bvh.nodes[index];
                if squared >= best_squared {
                    continue;
                } else if node.is_leaf() {
                    let distances = self
                        .leaf(index)
                        .map(|corners| squared_distance(corners.map(|corner| Vec3A::from(corner) - point)));
                    best_squared = distances.fold(best_squared, f32::min);
                } else {
                    let [a, b] = [0, 1].map(|child| entry(node.first_index as usize + child));
                    stack.extend(if a.0 < b.0 { [b, a] } else { [a, b] });
                }
            }
        });
        best_squared.sqrt()
    }
}

/// The squared distance from the origin to a triangle.
fn squared_distance([a, b, c]: [Vec3A; 3]) -> f32 {
    let normal = (b - a).cross(c - a);
    let edges = [(a, b - a), (b, c - b), (c, a - c)];
    if edges.iter().all(|&(from, edge)| from.cross(edge).dot(normal) > 0.0) {
        return normal.dot(a).powi(2) / normal.length_squared();
    }
    let to_edge = |(from, edge): (Vec3A, Vec3A)| {
        (from + edge * (-from.dot(edge) / edge.length_squared().max(1e-30)).clamp(0.0, 1.0)).length_squared()
    };
    edges.map(to_edge).into_iter().fold(f32::MAX, f32::min)
}
