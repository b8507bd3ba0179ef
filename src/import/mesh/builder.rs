//! Collects the vertices and faces that a parser reads, and validates every index.

use anyhow::{Result, ensure};
use glam::{Vec3, Vec4};

use super::polygon;
use crate::{
    color::srgb_to_linear,
    geometry::{MAX_TRIANGLES, Mesh, MeshMaterial, Triangle, Vertex},
};

#[derive(Default)]
pub struct MeshBuilder {
    pub positions: Vec<Vec3>,
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<Triangle>,
    pub materials: Vec<MeshMaterial>,
}

impl MeshBuilder {
    /// Adds a vertex, and returns its index.
    pub fn add_vertex(&mut self, position: Vec3, vertex: Vertex) -> Result<u32> {
        ensure!(position.is_finite(), "a vertex is at {position}");
        ensure!(self.positions.len() < 3 * MAX_TRIANGLES, "it has over {} vertices", 3 * MAX_TRIANGLES);
        self.positions.push(position);
        self.vertices.push(vertex);
        Ok(self.vertices.len() as u32 - 1)
    }

    /// Triangulates a polygon of vertex indices, and adds the triangles.
    pub fn add_face(&mut self, corners: &[u32], material: usize) -> Result<()> {
        let count = self.positions.len();
        let highest = corners.iter().max().map_or(0, |&corner| corner as usize);
        ensure!(highest < count, "a face uses vertex {highest}, but there are only {count}");
        ensure!(self.triangles.len() < MAX_TRIANGLES, "it has over {MAX_TRIANGLES} triangles");
        polygon::triangulate(corners, &self.positions, |corners| {
            self.triangles.push(Triangle { corners, material: material as u32 })
        });
        Ok(())
    }

    /// Builds a mesh with one frame.
    pub fn build_static(self) -> Mesh {
        let Self { positions, vertices, triangles, materials } = self;
        Mesh { triangles, vertices, materials, frame_count: 1, pose: Box::new(move |_| positions.clone()) }
    }
}

/// Converts an sRGB colour to opaque linear RGBA. Formats older than glTF store their colours as sRGB.
pub fn linear_rgba(color: Vec3) -> Vec4 {
    srgb_to_linear(color.max(Vec3::ZERO)).extend(1.0)
}
