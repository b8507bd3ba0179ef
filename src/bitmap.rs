//! A decoded image, as textures and overlays hold it.

use glam::UVec2;

pub const MAX_PICTURE_SIDE: u32 = 16_384;

/// An image of sRGB pixels with straight alpha, row by row from the top.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bitmap {
    pub size: UVec2,
    pub pixels: Vec<[u8; 4]>,
}
