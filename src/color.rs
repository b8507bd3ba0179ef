//! The sRGB transfer function.

use std::sync::LazyLock;

use glam::Vec3;

pub fn srgb_to_linear(color: Vec3) -> Vec3 {
    color.map(|c| if c <= 0.04045 { c / 12.92 } else { ((c + 0.055) / 1.055).powf(2.4) })
}

pub fn linear_to_srgb(color: Vec3) -> Vec3 {
    color.map(|c| if c <= 0.003_130_8 { c * 12.92 } else { 1.055 * c.powf(1.0 / 2.4) - 0.055 })
}

/// Decodes an 8-bit sRGB colour.
pub fn linear_from_bytes(color: [u8; 3]) -> Vec3 {
    static LEVELS: LazyLock<[f32; 256]> =
        LazyLock::new(|| std::array::from_fn(|level| srgb_to_linear(Vec3::splat(level as f32 / 255.0)).x));
    color.map(|level| LEVELS[usize::from(level)]).into()
}

/// Encodes a linear colour as 8-bit sRGB, clamped.
pub fn srgb_bytes(linear: Vec3) -> [u8; 3] {
    (linear_to_srgb(linear) * 255.0).round().to_array().map(|part| part as u8)
}
