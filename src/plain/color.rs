//! The sRGB transfer function.

use glam::Vec3;

pub fn srgb_to_linear(color: Vec3) -> Vec3 {
    color.map(|c| if c <= 0.04045 { c / 12.92 } else { ((c + 0.055) / 1.055).powf(2.4) })
}
