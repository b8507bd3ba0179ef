//! The square of columns that a node of the quadtree covers.

use glam::{UVec2, UVec3, Vec3Swizzles};

use crate::constants::LAYERS_BLOCK_LEVEL;

/// A square of columns with a side of `1 << level`, clipped to the volume.
#[derive(Clone, Copy)]
pub struct Square {
    pub corner: UVec2,
    /// The size after clipping.
    pub size: UVec2,
    pub level: u32,
}

impl Square {
    /// The smallest square that covers a volume of `size`, and is at least one heightfield block wide.
    pub fn root(size: UVec3) -> Self {
        let level = size.xy().max_element().next_power_of_two().ilog2().max(LAYERS_BLOCK_LEVEL);
        Self { corner: UVec2::ZERO, size: size.xy(), level }
    }

    pub fn area(self) -> usize {
        self.size.element_product() as usize
    }

    /// The quadrant with the index `x + 2 y`. Returns `None` if it is outside the volume, or if this square is a
    /// single column.
    pub fn quadrant(self, index: usize) -> Option<Self> {
        let level = self.level.checked_sub(1)?;
        let offset = UVec2::new(index as u32 & 1, index as u32 >> 1) << level;
        let size = self.size.saturating_sub(offset).min(UVec2::splat(1 << level));
        (size.min_element() > 0).then_some(Self { corner: self.corner + offset, size, level })
    }

    pub fn columns(self) -> impl Iterator<Item = UVec2> + Clone {
        (0..self.size.y).flat_map(move |y| (0..self.size.x).map(move |x| self.corner + UVec2::new(x, y)))
    }

    /// A column's index in a heightfield of this square.
    pub fn index(self, column: UVec2) -> usize {
        (column - self.corner).dot(UVec2::new(1, self.size.x)) as usize
    }
}
