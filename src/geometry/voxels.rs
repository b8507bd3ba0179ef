//! Uncompressed voxel animations, as lists of occupied cells. Y is up.

use anyhow::Result;
use glam::{U16Vec3, UVec3};

use super::Material;

pub const MAX_SIDE: u32 = 16_384;
pub const MAX_FRAMES: usize = 65_536;
/// One less than a byte can index, so that dense grids have a value left for "empty".
pub const MAX_MATERIALS: usize = 255;

/// An sRGB colour and an index into the asset's materials.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Paint {
    pub rgb: [u8; 3],
    pub material: u8,
}

impl Paint {
    /// Packs the paint with red in the low byte and the material in the high byte.
    pub fn to_word(self) -> u32 {
        let [r, g, b] = self.rgb;
        u32::from_le_bytes([r, g, b, self.material])
    }

    pub fn from_word(word: u32) -> Self {
        let [r, g, b, material] = word.to_le_bytes();
        Self { rgb: [r, g, b], material }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Voxel {
    pub cell: U16Vec3,
    pub paint: Paint,
}

/// An axis-aligned box of cells. `min` is inclusive and `max` is exclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellBox {
    pub min: UVec3,
    pub max: UVec3,
}

impl CellBox {
    pub const EMPTY: Self = Self { min: UVec3::MAX, max: UVec3::ZERO };

    pub fn is_empty(self) -> bool {
        self.min.cmpge(self.max).any()
    }

    pub fn size(self) -> UVec3 {
        self.max.saturating_sub(self.min)
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }
}

/// A voxel animation that produces its voxels on demand, so that only a few parts are in memory at once.
pub struct Clip {
    /// An exclusive upper bound on every cell's coordinates, at most [`MAX_SIDE`]. It need not be tight.
    pub extent: UVec3,
    pub frame_count: usize,
    pub materials: Vec<Material>,
    /// The number of parts in each frame. No two parts of a frame may touch the same aligned 4 x 4 x 4 cells.
    pub part_count: usize,
    /// Whether a cell that occurs several times gets the mean of its colours. Otherwise the last voxel wins.
    pub averages_colors: bool,
    pub voxels: ReadPart,
}

/// Given a frame and a part, returns that part's voxels in any order.
type ReadPart = Box<dyn Fn(usize, usize) -> Result<Vec<Voxel>> + Send + Sync>;
