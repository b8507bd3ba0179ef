//! Meshes to signed distances.
//!
//! A point is inside where the surface winds around it more than half a time, either way (Jacobson, Kavan and
//! Sorkine-Hornung, 2013). That holds for meshes that are open, inside out, in parts or tangled.

mod nearest;
mod orient;
#[cfg(test)]
mod tests;
mod winding;

use anyhow::Result;
use glam::Vec3;
use obvhs::bvh2::Bvh2;
use rustc_hash::FxHashMap;

use self::winding::Dipole;
use crate::{
    color::srgb_bytes,
    geometry::{Lattice, MeshMaterial, Sample, Shape, Welded},
};

/// The winding number's slope tells how far the skin over a hole is. This share of that is a safe guess.
const SKIN_CAUTION: f32 = 0.65;
const THINNESS_TRIALS: usize = 20_000;

/// The surface is in cells.
struct Solid {
    surface: Welded,
    bvh: Bvh2,
    /// One for each node.
    dipoles: Vec<Dipole>,
    is_closed: bool,
}

/// With every part `growth` cells thicker on each side.
pub fn shape(
    mut surface: Welded,
    material: &MeshMaterial,
    resolution: u32,
    band: f32,
    growth: f32,
) -> Result<Shape> {
    let lattice =
        Lattice::around(surface.bounds().map(|corner| corner.as_dvec3()), resolution, band, growth)?;
    surface.positions.iter_mut().for_each(|position| *position = lattice.to_cells(*position));
    orient::orient(&mut surface);
    let probes = surface.positions.iter().map(|&point| Sample { point, distance: -growth }).collect();
    let bvh = surface.bvh();
    let solid =
        Solid { dipoles: winding::dipoles(&surface, &bvh), is_closed: is_closed(&surface), surface, bvh };
    let distance = move |point, near: Option<Sample>| {
        solid.distance(point, near.map(|near| Sample { distance: near.distance + growth, ..near })) - growth
    };
    let color = srgb_bytes(material.color.truncate());
    Ok(Shape { lattice, color, material: material.shading, distance: Box::new(distance), probes })
}

/// The share of the surface that has nothing solid just behind it, by a field's `distance`.
pub fn thin_share(surface: &Welded, lattice: Lattice, distance: impl Fn(Vec3) -> f32) -> f32 {
    let (mut thin, mut all) = (0.0, f32::MIN_POSITIVE);
    for triangle in (0..surface.triangles.len()).step_by(surface.triangles.len().div_ceil(THINNESS_TRIALS)) {
        let [a, b, c] = surface.corners(triangle).map(|corner| lattice.to_cells(corner));
        let (normal, area) = (b - a).cross(c - a).normalize_and_length();
        let centre = (a + b + c) / 3.0;
        all += area;
        if area > 0.0 && [-0.5, 0.5].iter().all(|depth| distance(centre + normal * depth) > -0.1) {
            thin += area;
        }
    }
    thin / all
}

/// Whether each edge is run along as often one way as the other.
fn is_closed(surface: &Welded) -> bool {
    let mut balances = FxHashMap::<_, i32>::default();
    for (from, to) in surface.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
        *balances.entry((from.min(to), from.max(to))).or_default() += if from < to { 1 } else { -1 };
    }
    balances.values().all(|&balance| balance == 0)
}

impl Solid {
    fn distance(&self, point: Vec3, near: Option<Sample>) -> f32 {
        let apart = near.map_or(0.0, |near| near.point.distance(point));
        let at_most = near.map_or(1e9, |near| near.distance.abs() + apart + 0.01);
        if !self.is_closed {
            let (turns, slope) = self.winding::<true>(point);
            let to_skin = SKIN_CAUTION * (turns.abs() - 0.5).abs() / slope.length().max(1e-12);
            return self.nearest(point, at_most.min(to_skin)).copysign(0.5 - turns.abs());
        }
        let distance = self.nearest(point, at_most);
        // No surface lies between two points whose empty balls overlap.
        let known = near.filter(|near| near.distance.abs() + distance > apart + 0.01);
        distance
            .copysign(known.map_or_else(|| 0.5 - self.winding::<false>(point).0.abs(), |near| near.distance))
    }

    fn leaf(&self, node: usize) -> impl Iterator<Item = [Vec3; 3]> {
        let node = &self.bvh.nodes[node];
        self.bvh.primitive_indices[node.first_index as usize..][..node.prim_count as usize]
            .iter()
            .map(|&triangle| self.surface.corners(triangle as usize))
    }
}
