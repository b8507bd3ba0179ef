//! The GPU layout of a painted mesh: a BVH, the triangles, and their decoded colours. The mesh is scaled so
//! that its longest side is [`EXTENT_CELLS`].
//!
//! The BVH is threaded: each node has a skip link for each octant of ray directions, so a ray visits the
//! nearer child first without a stack.
//!
//! ```text
//! node     3 words   the box, as `min | max << 16` for each axis
//!          1 word    the first child's address, or MESH_LEAF | the first face's address.
//!                    The second child follows the first
//!          8 words   for each octant, the node to visit after this subtree, or 0 at the end.
//!                    The top bit is set if the second child is the nearer one
//! face     9 words   the three corners, as floats
//!          1 word    log2 of the resolution | material << 8 | MESH_LEAF on the last face of a leaf
//!          3 words   the corners' normals, in 10 signed bits for each axis
//!          1 word    the address of the face's patches
//!          2 words   padding: nodes and faces are aligned to four words, which are read at once
//! patches  an sRGB word for each of a face's samples, border included: row by row, finest mip level first
//! ```

use anyhow::Result;
use glam::{Affine3A, BVec3A, Vec3, Vec3A};
use rayon::prelude::*;

use super::mesh::MeshColors;
use crate::{
    codec::Packed,
    constants::{MESH_FACE_WORDS, MESH_LEAF, MESH_NODE_WORDS},
    geometry::{CellBox, WeldedMesh},
};

/// The length of the mesh's longest side on the GPU. Box coordinates then fit 16 bits.
const EXTENT_CELLS: f32 = 16_384.0;
/// BVH boxes are padded by this many cells on each side, so that rounding never lets a ray miss one.
const PADDING: f32 = 1.0;
/// Normals are not smoothed between faces whose normals differ by more than 40 degrees.
const CREASE_COSINE: f32 = 0.766;
/// A normal is averaged over at most this many faces, since the time is quadratic in the faces at a vertex.
const MAX_FAN_FACES: usize = 256;
/// The bit of a skip link that is set if, in its octant, the second child is nearer than the first.
const SWAPPED_SHIFT: u32 = 31;

impl MeshColors {
    /// The size of the bounding box, in the mesh's own units.
    pub fn size(&self) -> Vec3 {
        let [min, max] = self.mesh.surface.bounds();
        max - min
    }

    /// The transform to GPU cells from the mesh's units, measured from the low corner of its bounding box.
    pub fn to_cells(&self) -> Affine3A {
        Affine3A::from_translation(Vec3::splat(2.0 * PADDING))
            * Affine3A::from_scale(Vec3::splat(EXTENT_CELLS / self.size().max_element()))
    }

    pub(super) fn in_cells(&self) -> WeldedMesh {
        let surface = &self.mesh.surface;
        let [min, _] = self.mesh.surface.bounds();
        let to_cells = self.to_cells();
        let positions = surface.positions.iter().map(|position| to_cells.transform_point3(position - min));
        WeldedMesh { positions: positions.collect(), triangles: surface.triangles.clone() }
    }

    /// The padded bounding box, in GPU cells.
    pub fn cells(&self) -> CellBox {
        padded(Vec3A::splat(2.0 * PADDING), self.to_cells().transform_point3a(self.size().into()))
    }

    /// Lays the mesh out for the GPU, or fails if that needs more than `max_bytes`.
    pub fn pack(&self, max_bytes: u64) -> Result<Packed> {
        let mut packed = Packed::new(&self.mesh.materials, max_bytes);
        let surface = self.in_cells();
        let bvh = surface.bvh();
        let normals = corner_normals(&surface);
        packed.words.resize(packed.words.len().next_multiple_of(4), 0);
        let root = packed.next_address();
        let patch_words = |face: &crate::geometry::Face| {
            (0..=face.rank).map(|rank| ((1u64 << rank) + 1) * ((1 << rank) + 2) / 2).sum::<u64>()
        };
        let geometry_words = u64::from(MESH_NODE_WORDS) * bvh.nodes.len() as u64
            + u64::from(MESH_FACE_WORDS) * surface.triangles.len() as u64;
        packed.check_room(geometry_words + self.mesh.layout.faces.iter().map(patch_words).sum::<u64>())?;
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
                let separation =
                    bvh.nodes[first as usize + 1].aabb().center() - bvh.nodes[first as usize].aabb().center();
                let is_swapped = |octant: usize| {
                    Vec3A::select(
                        BVec3A::from([1, 2, 4].map(|bit| octant & bit != 0)),
                        -separation,
                        separation,
                    )[separation.abs().max_position()]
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
                links = std::array::from_fn(|octant| {
                    links[octant] | u32::from(is_swapped(octant)) << SWAPPED_SHIFT
                });
            }
            let cells = padded(node.aabb().min, node.aabb().max);
            let words = &mut nodes[index as usize];
            let contents = if node.is_leaf() {
                MESH_LEAF | (first_face + MESH_FACE_WORDS * first)
            } else {
                node_address(first)
            };
            words[..4].copy_from_slice(&(cells.min | cells.max << 16u32).extend(contents).to_array());
            words[4..].copy_from_slice(&links);
        }
        packed.words.extend(nodes.as_flattened());

        let mut patches = root + geometry_words as u32;
        for (&face, is_last) in bvh.primitive_indices.iter().zip(ends_leaf) {
            let index = face as usize;
            let face = &self.mesh.layout.faces[face as usize];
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
            let levels = 0..=usize::from(self.mesh.layout.faces[face as usize].rank);
            let colors = levels.flat_map(move |level| {
                self.mesh.layout.patch(&self.mesh.levels, level, face as usize).colors
            });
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

/// Packs a normal for each corner of each face. It is the angle-weighted mean of the normals of the faces at
/// that vertex that are within the crease angle.
fn corner_normals(surface: &WeldedMesh) -> Vec<[u32; 3]> {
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
    let smooth = |face_normal: Vec3, vertex: u32| {
        let similar = fans[vertex as usize]
            .iter()
            .take(MAX_FAN_FACES)
            .filter(|other| other.0.dot(face_normal) > CREASE_COSINE);
        let parts = (similar.map(|(normal, angle)| normal * angle).sum::<Vec3>().normalize_or(face_normal)
            * 511.0)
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
