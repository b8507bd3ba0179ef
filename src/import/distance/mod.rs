//! Computes signed distances from a triangle mesh.
//!
//! The sign comes from the generalised winding number (Jacobson, Kavan and Sorkine-Hornung, 2013): a point is
//! inside where its magnitude exceeds 1/2. This works for meshes that are open, inverted, in several pieces
//! or self-intersecting.

mod bvh;
mod orient;
#[cfg(test)]
mod tests;
mod winding;

use anyhow::Result;
use glam::Vec3;
use rustc_hash::FxHashMap;

use self::{bvh::MeshBvh, winding::Dipole};
use crate::{
    color::srgb_bytes,
    geometry::{DistanceFunction, DistanceSample, Lattice, MeshMaterial, WeldedMesh},
};

/// A hole in an open mesh is capped by the surface on which the winding number is 1/2. The distance to that
/// cap is estimated from the gradient, and scaled by this factor to be conservative.
const HOLE_DISTANCE_FACTOR: f32 = 0.65;
const MAX_THINNESS_SAMPLES: usize = 20_000;
/// A margin, in cells, for rounding errors in bounds that are derived from a nearby sample.
const HINT_MARGIN: f32 = 0.01;

/// A mesh prepared for signed distance queries. Positions and distances are in cells.
struct MeshSdf {
    mesh: MeshBvh,
    /// One dipole for each BVH node.
    dipoles: Vec<Dipole>,
    is_closed: bool,
}

/// The mesh's signed distance function, with the surface offset outwards by `growth` cells.
pub fn shape(
    mut surface: WeldedMesh,
    material: &MeshMaterial,
    resolution: u32,
    band: f32,
    growth: f32,
) -> Result<DistanceFunction> {
    let lattice =
        Lattice::around(surface.bounds().map(|corner| corner.as_dvec3()), resolution, band, growth)?;
    surface.positions.iter_mut().for_each(|position| *position = lattice.to_cells(*position));
    orient::orient(&mut surface);
    let probes = surface.positions.iter().map(|&point| DistanceSample { point, distance: -growth }).collect();
    let mesh = MeshBvh::new(surface);
    let sdf = MeshSdf { dipoles: winding::dipoles(&mesh), is_closed: is_closed(&mesh.surface), mesh };
    let distance = move |point, hint: Option<DistanceSample>| {
        sdf.distance(point, hint.map(|hint| DistanceSample { distance: hint.distance + growth, ..hint }))
            - growth
    };
    let color = srgb_bytes(material.color.truncate());
    Ok(DistanceFunction { lattice, color, material: material.shading, distance: Box::new(distance), probes })
}

/// Estimates the fraction of the surface's area that is too thin for a baked field: the field's `distance`
/// finds no interior half a cell to either side of it.
pub fn thin_fraction(surface: &WeldedMesh, lattice: Lattice, distance: impl Fn(Vec3) -> f32) -> f32 {
    let (mut thin_area, mut total_area) = (0.0, f32::MIN_POSITIVE);
    for triangle in
        (0..surface.triangles.len()).step_by(surface.triangles.len().div_ceil(MAX_THINNESS_SAMPLES))
    {
        let [a, b, c] = surface.corners(triangle).map(|corner| lattice.to_cells(corner));
        let (normal, area) = (b - a).cross(c - a).normalize_and_length();
        let centre = (a + b + c) / 3.0;
        total_area += area;
        // A point counts as interior only if it is at least a tenth of a cell deep.
        if area > 0.0 && [-0.5, 0.5].iter().all(|depth| distance(centre + normal * depth) > -0.1) {
            thin_area += area;
        }
    }
    thin_area / total_area
}

/// Whether the mesh is watertight: each edge is traversed equally often in both directions.
fn is_closed(surface: &WeldedMesh) -> bool {
    let mut edge_balances = FxHashMap::<_, i32>::default();
    for (from, to) in surface.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
        *edge_balances.entry((from.min(to), from.max(to))).or_default() += if from < to { 1 } else { -1 };
    }
    edge_balances.values().all(|&balance| balance == 0)
}

impl MeshSdf {
    /// The signed distance at `point`. `hint` is a known sample nearby, which bounds the search.
    fn distance(&self, point: Vec3, hint: Option<DistanceSample>) -> f32 {
        let hint_offset = hint.map_or(0.0, |hint| hint.point.distance(point));
        let upper_bound = hint.map_or(1e9, |hint| hint.distance.abs() + hint_offset + HINT_MARGIN);
        if !self.is_closed {
            let (winding_number, gradient) = winding::evaluate::<true>(&self.mesh, &self.dipoles, point);
            let to_hole_cap =
                HOLE_DISTANCE_FACTOR * (winding_number.abs() - 0.5).abs() / gradient.length().max(1e-12);
            return self
                .mesh
                .unsigned_distance(point, upper_bound.min(to_hole_cap))
                .copysign(0.5 - winding_number.abs());
        }
        let distance = self.mesh.unsigned_distance(point, upper_bound);
        // If the empty spheres around the two points overlap, no surface lies between them, so they have the
        // same sign.
        let same_side = hint.filter(|hint| hint.distance.abs() + distance > hint_offset + HINT_MARGIN);
        distance.copysign(same_side.map_or_else(
            || 0.5 - winding::evaluate::<false>(&self.mesh, &self.dipoles, point).0.abs(),
            |hint| hint.distance,
        ))
    }
}
