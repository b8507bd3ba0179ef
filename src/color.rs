//! The sRGB transfer function.

use glam::Vec3;

pub fn srgb_to_linear(color: Vec3) -> Vec3 {
    color.map(|c| if c <= 0.04045 { c / 12.92 } else { ((c + 0.055) / 1.055).powf(2.4) })
}

pub fn linear_to_srgb(color: Vec3) -> Vec3 {
    color.map(|c| if c <= 0.003_130_8 { c * 12.92 } else { 1.055 * c.powf(1.0 / 2.4) - 0.055 })
}

/// Encodes a linear colour as 8-bit sRGB, clamped.
pub fn srgb_bytes(linear: Vec3) -> [u8; 3] {
    (linear_to_srgb(linear) * 255.0).round().to_array().map(|part| part as u8)
}
