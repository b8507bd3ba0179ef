//! Triangle meshes, still or animated.

use glam::{Vec2, Vec3, Vec4};

use super::{Material, Texture};

pub const MAX_TRIANGLES: usize = 1 << 26;

pub struct Mesh {
    pub triangles: Vec<Triangle>,
    pub vertices: Vec<Vertex>,
    pub materials: Vec<MeshMaterial>,
    pub frame_count: usize,
    /// The position of each vertex in a frame.
    pub pose: Box<dyn Fn(usize) -> Vec<Vec3> + Send + Sync>,
}

#[derive(Clone, Copy)]
pub struct Triangle {
    pub corners: [u32; 3],
    pub material: u32,
}

/// What a vertex keeps through all frames.
#[derive(Clone, Copy)]
pub struct Vertex {
    /// Not a number where the file gives none.
    pub uv: Vec2,
    /// Linear RGBA.
    pub color: Vec4,
}

impl Vertex {
    pub const BARE: Self = Self { uv: Vec2::NAN, color: Vec4::ONE };
}

/// What covers a part of a mesh. Its colour, its texture and the vertices' colours multiply.
#[derive(Clone)]
pub struct MeshMaterial {
    /// Linear RGBA.
    pub color: Vec4,
    pub texture: Option<Texture>,
    /// Where alpha is less than this, there is no surface.
    pub cutoff: f32,
    pub shading: Material,
}

impl MeshMaterial {
    pub const WHITE: Self = Self { color: Vec4::ONE, texture: None, cutoff: 0.0, shading: Material::MATTE };
    /// For a mesh that states no colour at all.
    pub const CLAY: Self =
        Self { color: Vec4::new(0.6, 0.56, 0.5, 1.0), texture: None, cutoff: 0.0, shading: Material::MATTE };
}

impl Mesh {
    /// Linear RGBA at a point of a triangle, given by the weights of its corners.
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
