//! A decoded image, as textures and overlays hold it.

use glam::UVec2;

pub const MAX_PICTURE_SIDE: u32 = 16_384;

/// sRGB with straight alpha, from the top row down.
pub struct Bitmap {
    pub size: UVec2,
    pub pixels: Vec<[u8; 4]>,
}
