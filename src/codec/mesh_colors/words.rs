//! A painted mesh as the GPU reads it, with its colours decoded. It is scaled to [`SPAN`] cells.
//!
//! The hierarchy is threaded, once for each octant of directions, so a ray visits near children first with no stack.
//!
//! ```text
//! node     3 words   its box, `low | high << 16` for each axis
//!          1 word    its first child's address; or MESH_LEAF | its first face's address
//!          8 words   for each octant, the node that follows once it is done with, or 0.
//!                    The top bit says that its second child, which follows the first, is the nearer
//! face     9 words   its corners, as floats
//!          1 word    its rank | its material << 8 | MESH_LEAF if it is its leaf's last
//!          3 words   its corners' normals, in 10 signed bits for each axis
//!          1 word    the address of its patches
//!          2 words   padding: nodes and faces are aligned to four words, which are read at once
//! patches  a word of sRGB for each sample, its border's too: row by row, and from the finest level down
//! ```

use anyhow::Result;
use glam::{Affine3A, BVec3A, Vec3, Vec3A};
use rayon::prelude::*;

use super::MeshColors;
use crate::{
    codec::Packed,
    constants::{MESH_FACE_WORDS, MESH_LEAF, MESH_NODE_WORDS},
    geometry::{CellBox, Welded},
};

const SPAN: f32 = 16_384.0;
/// Boxes are this many cells too large on each side, so that rounding never lets a ray miss one.
const PADDING: f32 = 1.0;
/// Faces that meet at a sharper angle than 40 degrees keep their edge.
const CREASE_COSINE: f32 = 0.766;
/// Smoothing takes time with the square of the faces at a vertex.
const MAX_FAN: usize = 256;

impl MeshColors {
    pub fn size(&self) -> Vec3 {
        let [min, max] = self.mesh.surface.bounds();
        max - min
    }

    /// From the mesh's units, counted from the corner of its box.
    pub fn to_cells(&self) -> Affine3A {
        Affine3A::from_translation(Vec3::splat(2.0 * PADDING))
            * Affine3A::from_scale(Vec3::splat(SPAN / self.size().max_element()))
    }

    fn in_cells(&self) -> Welded {
        let surface = &self.mesh.surface;
        let [min, _] = self.mesh.surface.bounds();
        let to_cells = self.to_cells();
        let positions = surface.positions.iter().map(|position| to_cells.transform_point3(position - min));
        Welded { positions: positions.collect(), triangles: surface.triangles.clone() }
    }

    pub fn cells(&self) -> CellBox {
        padded(Vec3A::splat(2.0 * PADDING), self.to_cells().transform_point3a(self.size().into()))
    }

    pub fn pack(&self, max_bytes: u64) -> Result<Packed> {
        let mut packed = Packed::new(&self.mesh.materials, max_bytes);
        let surface = self.in_cells();
        let bvh = surface.bvh();
        let normals = corner_normals(&surface);
        packed.words.resize(packed.words.len().next_multiple_of(4), 0);
        let root = packed.end();
        let patch_words = |face: &crate::geometry::Face| {
            (0..=face.rank).map(|rank| ((1u64 << rank) + 1) * ((1 << rank) + 2) / 2).sum::<u64>()
        };
        let fixed = u64::from(MESH_NODE_WORDS) * bvh.nodes.len() as u64
            + u64::from(MESH_FACE_WORDS) * surface.triangles.len() as u64;
        packed.check_room(fixed + self.mesh.atlas.faces.iter().map(patch_words).sum::<u64>())?;
        let node_address = |node: u32| root + MESH_NODE_WORDS * node;
        let first_face = root + MESH_NODE_WORDS * bvh.nodes.len() as u32;

        let mut nodes = vec![[0u32; MESH_NODE_WORDS as usize]; bvh.nodes.len()];
        let mut pending = vec![(0, [0u32; 8])];
        let mut ends_leaf = vec![false; surface.triangles.len()];
        while let Some((index, mut links)) = pending.pop() {
            let node = &bvh.nodes[index as usize];
            let first = bvh.nodes[index as usize].first_index;
            if node.is_leaf() {
                ends_leaf[(first + node.prim_count - 1) as usize] = true;
            } else {
                let apart =
                    bvh.nodes[first as usize + 1].aabb().center() - bvh.nodes[first as usize].aabb().center();
                let is_swapped = |octant: usize| {
                    Vec3A::select(BVec3A::from([1, 2, 4].map(|bit| octant & bit != 0)), -apart, apart)
                        [apart.abs().max_position()]
                        < 0.0
                };
                for child in 0..2 {
                    let next = |octant: usize| {
                        if is_swapped(octant) == (child == 1) {
                            node_address(first + 1 - child)
                        } else {
                            links[octant]
                        }
                    };
                    pending.push((first + child, std::array::from_fn(next)));
                }
                links = std::array::from_fn(|octant| links[octant] | u32::from(is_swapped(octant)) << 31);
            }
            let cells = padded(node.aabb().min, node.aabb().max);
            let words = &mut nodes[index as usize];
            let within = if node.is_leaf() {
                MESH_LEAF | (first_face + MESH_FACE_WORDS * first)
            } else {
                node_address(first)
            };
            words[..4].copy_from_slice(&(cells.min | cells.max << 16u32).extend(within).to_array());
            words[4..].copy_from_slice(&links);
        }
        packed.words.extend(nodes.as_flattened());

        let mut patches = root + fixed as u32;
        for (&face, is_last) in bvh.primitive_indices.iter().zip(ends_leaf) {
            let index = face as usize;
            let face = &self.mesh.atlas.faces[face as usize];
            packed
                .words
                .extend(surface.corners(index).iter().flat_map(|corner| corner.to_array().map(f32::to_bits)));
            packed.words.push(
                u32::from(face.rank)
                    | u32::from(self.mesh.face_materials[index]) << 8
                    | if is_last { MESH_LEAF } else { 0 },
            );
            packed.words.extend(normals[index].into_iter().chain([patches, 0, 0]));
            patches += patch_words(face) as u32;
        }
        let colors = |&face: &u32| {
            let levels = 0..=usize::from(self.mesh.atlas.faces[face as usize].rank);
            let colors = levels
                .flat_map(move |level| self.mesh.atlas.patch(&self.mesh.levels, level, face as usize).colors);
            colors.map(|color| u32::from_le_bytes((color + 0.5).as_u8vec3().extend(0).into()))
        };
        packed.words.par_extend(bvh.primitive_indices.par_iter().flat_map_iter(colors));
        packed.end_frame(root);
        Ok(packed)
    }
}

fn padded(min: Vec3A, max: Vec3A) -> CellBox {
    CellBox { min: (min - PADDING).as_uvec3(), max: (max + PADDING).ceil().as_uvec3() }
}

/// Each is the mean of the like faces around it, weighted by their angles there.
fn corner_normals(surface: &Welded) -> Vec<[u32; 3]> {
    let mut fans = vec![Vec::new(); surface.positions.len()];
    let normal = |face| surface.normal(face).normalize_or_zero();
    for (face, vertices) in surface.triangles.iter().enumerate() {
        let [a, b, c] = surface.corners(face);
        for (&vertex, (to_next, to_last)) in
            vertices.iter().zip([(b - a, c - a), (c - b, a - b), (a - c, b - c)])
        {
            fans[vertex as usize]
                .push((normal(face), to_next.cross(to_last).length().atan2(to_next.dot(to_last))));
        }
    }
    let smooth = |own: Vec3, vertex: u32| {
        let like =
            fans[vertex as usize].iter().take(MAX_FAN).filter(|other| other.0.dot(own) > CREASE_COSINE);
        let parts = (like.map(|(normal, angle)| normal * angle).sum::<Vec3>().normalize_or(own) * 511.0)
            .round()
            .as_ivec3()
            & 1023;
        (parts.x | parts.y << 10 | parts.z << 20) as u32
    };
    surface
        .triangles
        .par_iter()
        .enumerate()
        .map(|(face, vertices)| vertices.map(|vertex| smooth(normal(face), vertex)))
        .collect()
}
