//! Finds a painted mesh's glowing faces, by the blocks of a coarse grid that they cross.

use std::collections::BTreeMap;

use glam::{UVec3, Vec3};

use super::mesh::MeshColors;
use crate::{
    color::linear_from_bytes,
    geometry::{CellBox, Emitter, Emitters, Glow, bounding_box, cells_of},
};

/// The grid has this many blocks along the mesh's longest side.
const BLOCKS: u32 = 16;
/// A face's colour is taken from its corners. They may be dark while its middle is not, so this much is added.
const MIN_COLOR: f32 = 0.02;

impl MeshColors {
    pub fn emitters(&self, glow: Glow) -> Emitters {
        let (mesh, surface) = (&self.mesh, self.in_cells());
        let side = self.cells().max.max_element().div_ceil(BLOCKS);
        let mut blocks = BTreeMap::<[u32; 3], Emitter>::new();
        for (face, &material) in mesh.face_materials.iter().enumerate() {
            let emission = glow.emission(&mesh.materials[usize::from(material)]);
            if emission == 0.0 {
                continue;
            }
            let colors =
                surface.triangles[face].map(|vertex| linear_from_bytes(mesh.levels[0][vertex as usize]));
            let radiance = emission * (colors.iter().sum::<Vec3>() / 3.0 + MIN_COLOR);
            let [a, b, c] = surface.corners(face);
            let area = (b - a).cross(c - a).length() / 2.0;
            let parts = parts_in_blocks([a, b, c], side);
            for &cells in &parts {
                let part = Emitter::isotropic(cells, radiance, area / parts.len() as f32);
                blocks
                    .entry((cells.min / side).into())
                    .and_modify(|sum| *sum = sum.union(part))
                    .or_insert(part);
            }
        }
        Emitters { block: UVec3::splat(side), list: blocks.into_values().collect() }
    }
}

/// Cuts a triangle's box at the blocks of the grid, and keeps the parts that the triangle's plane passes through.
fn parts_in_blocks([a, b, c]: [Vec3; 3], side: u32) -> Vec<CellBox> {
    // The margin keeps a hit inside the box, however it is rounded.
    let [min, max] = bounding_box([a, b, c].into_iter());
    let (min, max) = ((min - 1.0).as_uvec3(), (max + 2.0).as_uvec3());
    let (first, normal) = (min / side, (b - a).cross(c - a));
    let part = |offset| {
        let corner: UVec3 = (first + offset) * side;
        CellBox { min: min.max(corner), max: max.min(corner + side) }
    };
    let is_crossed = |cells: &CellBox| {
        normal.dot((cells.min + cells.max).as_vec3() - 2.0 * a).abs()
            <= normal.abs().dot(cells.size().as_vec3())
    };
    cells_of((max - 1) / side + 1 - first).map(part).filter(is_crossed).collect()
}
