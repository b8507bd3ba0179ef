//! Welded meshes: positions and triangles only, with the vertices at one position merged into one.

use std::time::Duration;

use anyhow::{Result, ensure};
use glam::Vec3;
use obvhs::{
    BvhBuildParams,
    aabb::Aabb,
    bvh2::{Bvh2, builder::build_bvh2},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Mesh;

/// The allowed sizes of a mesh, within which squared lengths fit an `f32`.
const EXTENTS: std::ops::Range<f32> = 1e-15..1e15;

/// A triangle mesh without attributes, in which adjacent triangles use the same vertices.
#[derive(Clone)]
pub struct WeldedMesh {
    pub positions: Vec<Vec3>,
    /// Each triangle has three different corners, and no triangle occurs twice.
    pub triangles: Vec<[u32; 3]>,
}

impl WeldedMesh {
    /// Welds the first frame of `mesh`, and drops collapsed and duplicate triangles. Also returns the index
    /// in `mesh` of each triangle that is kept.
    pub fn of(mesh: &Mesh) -> Result<(Self, Vec<usize>)> {
        let pose = (mesh.pose)(0);
        let mut vertex_indices = FxHashMap::default();
        let mut sources = Vec::new();
        let mut welded = Self { positions: Vec::new(), triangles: Vec::new() };
        let mut known = FxHashSet::default();
        for (index, triangle) in mesh.triangles.iter().enumerate() {
            // Adding zero turns -0 into 0, so that both have the same bits.
            let corners @ [a, b, c] = triangle.corners.map(|corner| pose[corner as usize] + 0.0);
            if a != b && b != c && c != a {
                let corners = corners.map(|position| {
                    *vertex_indices.entry(position.to_array().map(f32::to_bits)).or_insert_with(|| {
                        welded.positions.push(position);
                        welded.positions.len() as u32 - 1
                    })
                });
                if known.insert(Self::identity(corners)) {
                    sources.push(index);
                    welded.triangles.push(corners);
                }
            }
        }
        welded.check()?;
        Ok((welded, sources))
    }

    /// Rotates a triangle's corners to a canonical order, for finding duplicates. The winding is preserved.
    pub fn identity([a, b, c]: [u32; 3]) -> [u32; 3] {
        [a, b, c].min([b, c, a]).min([c, a, b])
    }

    /// Fails if the mesh is empty, has a position that is not finite, or is too small or too large.
    pub fn check(&self) -> Result<()> {
        ensure!(!self.triangles.is_empty(), "none of its triangles has any area");
        ensure!(
            self.positions.iter().all(|position| position.is_finite()),
            "a vertex's position is not a number"
        );
        let [min, max] = self.bounds();
        let extent = (max - min).max_element();
        ensure!(EXTENTS.contains(&extent), "it is {extent:e} units across; that can be from 1e-15 to 1e15");
        Ok(())
    }

    pub fn bounds(&self) -> [Vec3; 2] {
        bounding_box(self.positions.iter().copied())
    }

    pub fn corners(&self, triangle: usize) -> [Vec3; 3] {
        self.triangles[triangle].map(|corner| self.positions[corner as usize])
    }

    /// The unnormalised normal, whose length is twice the triangle's area.
    pub fn normal(&self, triangle: usize) -> Vec3 {
        let [a, b, c] = self.corners(triangle);
        (b - a).cross(c - a)
    }

    pub fn bvh(&self) -> Bvh2 {
        let aabb = |triangle| Aabb::from_points(&self.corners(triangle).map(Into::into));
        let boxes: Vec<Aabb> = (0..self.triangles.len()).map(aabb).collect();
        let params = BvhBuildParams {
            max_prims_per_leaf: 4,
            collapse_traversal_cost: 1.5,
            ..BvhBuildParams::fast_build()
        };
        build_bvh2(&boxes, params, &mut Duration::default())
    }
}

/// The low and the high corner of the points' bounding box.
pub fn bounding_box(points: impl Iterator<Item = Vec3>) -> [Vec3; 2] {
    points.fold([Vec3::MAX, Vec3::MIN], |[min, max], point| [min.min(point), max.max(point)])
}
