//! What the swatches in bricks stand for.

use crate::{codec::dxt1::Endpoints, geometry::Paint};

pub enum Colors {
    /// A swatch is an index.
    Exact(Vec<Paint>),
    /// A swatch is `block << 2 | selector`.
    Dxt1(Vec<Endpoints>),
}

impl Colors {
    pub fn paint(&self, swatch: u32) -> Paint {
        match self {
            Self::Exact(paints) => paints[swatch as usize],
            Self::Dxt1(blocks) => blocks[swatch as usize >> 2].paints()[swatch as usize & 3],
        }
    }

    /// The number of paints or of blocks.
    pub fn len(&self) -> usize {
        match self {
            Self::Exact(paints) => paints.len(),
            Self::Dxt1(blocks) => blocks.len(),
        }
    }

    pub(super) fn selector_bits(&self) -> u32 {
        if matches!(self, Self::Dxt1(_)) { 2 } else { 0 }
    }
}
