//! A mesh as it is being read, with every index checked.

use anyhow::{Result, ensure};
use glam::{Vec3, Vec4};

use super::polygon;
use crate::{
    color::srgb_to_linear,
    geometry::{MAX_TRIANGLES, Mesh, MeshMaterial, Triangle, Vertex},
};

#[derive(Default)]
pub struct Builder {
    pub positions: Vec<Vec3>,
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<Triangle>,
    pub materials: Vec<MeshMaterial>,
}

impl Builder {
    pub fn vertex(&mut self, position: Vec3, vertex: Vertex) -> Result<u32> {
        ensure!(position.is_finite(), "a vertex is at {position}");
        ensure!(self.positions.len() < 3 * MAX_TRIANGLES, "it has over {} vertices", 3 * MAX_TRIANGLES);
        self.positions.push(position);
        self.vertices.push(vertex);
        Ok(self.vertices.len() as u32 - 1)
    }

    pub fn face(&mut self, corners: &[u32], material: usize) -> Result<()> {
        let count = self.positions.len();
        let highest = corners.iter().max().map_or(0, |&corner| corner as usize);
        ensure!(highest < count, "a face uses vertex {highest}, but there are only {count}");
        ensure!(self.triangles.len() < MAX_TRIANGLES, "it has over {MAX_TRIANGLES} triangles");
        polygon::triangulate(corners, &self.positions, |corners| {
            self.triangles.push(Triangle { corners, material: material as u32 })
        });
        Ok(())
    }

    pub fn still(self) -> Mesh {
        let Self { positions, vertices, triangles, materials } = self;
        Mesh { triangles, vertices, materials, frame_count: 1, pose: Box::new(move |_| positions.clone()) }
    }
}

/// Formats older than glTF hold colours as they are displayed.
pub fn displayed(color: Vec3) -> Vec4 {
    srgb_to_linear(color.max(Vec3::ZERO)).extend(1.0)
}
