//! A decoded image, as textures and overlays hold it.

use glam::UVec2;

pub const MAX_PICTURE_SIDE: u32 = 16_384;

/// An image of sRGB pixels with straight alpha, row by row from the top.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bitmap {
    pub size: UVec2,
    pub pixels: Vec<[u8; 4]>,
}

impl Bitmap {
    /// The bytes of each row, in the order that a texture has them.
    pub fn rows_from_bottom(&self) -> impl Iterator<Item = &[u8]> {
        self.pixels.rchunks(self.size.x as usize).map(|row| row.as_flattened())
    }
}
