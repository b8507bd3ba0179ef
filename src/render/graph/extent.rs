//! Extents: functions that give the size of an image or a queue from the size of the picture.

use glam::UVec2;

use crate::constants::TILE;

pub fn pixels(size: UVec2) -> UVec2 {
    size
}

/// Half the size, rounded up. This is the extent of the coarse grid, and of the bloom's first level.
pub fn half(size: UVec2) -> UVec2 {
    size.map(|side| side.div_ceil(2))
}

pub fn tiles(size: UVec2) -> UVec2 {
    size.map(|side| side.div_ceil(TILE))
}

/// Shrinks an unused resource to one texel. A shader that is specialised to ignore it still needs it bound.
pub fn only_if(is_used: bool, extent: fn(UVec2) -> UVec2) -> impl Fn(UVec2) -> UVec2 {
    move |size| if is_used { extent(size) } else { UVec2::ONE }
}
