//! Triangle meshes, still or animated.

use glam::{Vec2, Vec3, Vec4};

use super::{Material, Texture};

pub const MAX_TRIANGLES: usize = 1 << 26;

/// An indexed triangle mesh, as an importer reads it.
pub struct Mesh {
    pub triangles: Vec<Triangle>,
    pub vertices: Vec<Vertex>,
    pub materials: Vec<MeshMaterial>,
    pub frame_count: usize,
    /// Returns the position of every vertex in a given frame.
    pub pose: Box<dyn Fn(usize) -> Vec<Vec3> + Send + Sync>,
}

#[derive(Clone, Copy)]
pub struct Triangle {
    pub corners: [u32; 3],
    pub material: u32,
}

/// The attributes of a vertex that are the same in all frames.
#[derive(Clone, Copy)]
pub struct Vertex {
    /// The texture coordinates, or NaN if the file gives none.
    pub uv: Vec2,
    /// Linear RGBA.
    pub color: Vec4,
}

impl Vertex {
    /// A white vertex without texture coordinates.
    pub const BARE: Self = Self { uv: Vec2::NAN, color: Vec4::ONE };
}

/// The material of a part of a mesh. The surface colour is the product of `color`, the texture and the vertex
/// colours.
#[derive(Clone)]
pub struct MeshMaterial {
    /// Linear RGBA.
    pub color: Vec4,
    pub texture: Option<Texture>,
    /// The alpha cutoff: where alpha is below this, there is no surface.
    pub cutoff: f32,
    pub shading: Material,
}

impl MeshMaterial {
    pub const WHITE: Self = Self { color: Vec4::ONE, texture: None, cutoff: 0.0, shading: Material::MATTE };
    /// The default for a mesh whose file gives no colour at all.
    pub const CLAY: Self =
        Self { color: Vec4::new(0.6, 0.56, 0.5, 1.0), texture: None, cutoff: 0.0, shading: Material::MATTE };
}

impl Mesh {
    /// The linear RGBA colour at a point of a triangle, which is given by its barycentric `weights`.
    pub fn color(&self, triangle: Triangle, weights: Vec3) -> Vec4 {
        let [a, b, c] = triangle.corners.map(|corner| self.vertices[corner as usize]);
        let material = &self.materials[triangle.material as usize];
        let uv = a.uv * weights.x + b.uv * weights.y + c.uv * weights.z;
        let texel = material
            .texture
            .as_ref()
            .filter(|_| uv.is_finite())
            .map_or(Vec4::ONE, |texture| texture.sample(uv));
        material.color * texel * (a.color * weights.x + b.color * weights.y + c.color * weights.z)
    }
}
