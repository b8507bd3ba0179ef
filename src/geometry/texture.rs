//! Textures of imported meshes, sampled on the CPU.

use std::sync::{Arc, LazyLock};

use glam::{IVec2, Vec2, Vec3, Vec4};

use crate::{bitmap::Bitmap, color::srgb_to_linear};

/// How texture coordinates outside 0 to 1 are treated.
#[derive(Clone, Copy)]
pub enum Wrap {
    Repeat,
    Mirror,
    Clamp,
}

#[derive(Clone)]
pub struct Texture {
    pub bitmap: Arc<Bitmap>,
    /// The wrap modes for u and v.
    pub wrap: [Wrap; 2],
    /// Whether filtering is bilinear rather than nearest-neighbour.
    pub smooth: bool,
}

impl Texture {
    pub fn new(bitmap: Arc<Bitmap>) -> Self {
        Self { bitmap, wrap: [Wrap::Repeat; 2], smooth: true }
    }

    /// The linear RGBA colour at `uv`, where (0, 0) is the top left corner.
    pub fn sample(&self, uv: Vec2) -> Vec4 {
        let point = (uv * self.bitmap.size.as_vec2()).clamp(Vec2::splat(-1e9), Vec2::splat(1e9));
        if !self.smooth {
            return self.texel(point.floor().as_ivec2());
        }
        let corner = (point - 0.5).floor().as_ivec2();
        let fraction = (point - 0.5).fract_gl();
        let row =
            |y| self.texel(corner + IVec2::new(0, y)).lerp(self.texel(corner + IVec2::new(1, y)), fraction.x);
        row(0).lerp(row(1), fraction.y)
    }

    fn texel(&self, position: IVec2) -> Vec4 {
        static LINEAR: LazyLock<[f32; 256]> =
            LazyLock::new(|| std::array::from_fn(|byte| srgb_to_linear(Vec3::splat(byte as f32 / 255.0)).x));
        let [x, y] = [0, 1].map(|axis| {
            let (at, side) = (position[axis], self.bitmap.size[axis] as i32);
            match self.wrap[axis] {
                Wrap::Repeat => at.rem_euclid(side),
                Wrap::Mirror => at.rem_euclid(2 * side).min((-at - 1).rem_euclid(2 * side)),
                Wrap::Clamp => at.clamp(0, side - 1),
            }
        });
        let [r, g, b, a] =
            self.bitmap.pixels[y as usize * self.bitmap.size.x as usize + x as usize].map(usize::from);
        Vec4::new(LINEAR[r], LINEAR[g], LINEAR[b], a as f32 / 255.0)
    }
}
