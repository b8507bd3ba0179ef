//! The asset's colour table, which the colour indices in bricks refer to.

use crate::{
    codec::dxt1::{Endpoints, SELECTOR_BITS, SELECTOR_MASK},
    geometry::Paint,
};

/// The colours of all frames, either exact or DXT1-compressed.
pub enum Colors {
    /// A colour index is an index into this list.
    Exact(Vec<Paint>),
    /// A colour index is `block << 2 | selector`, where `block` is an index into this list.
    Dxt1(Vec<Endpoints>),
}

impl Colors {
    /// Decodes a colour index.
    pub fn paint(&self, color_index: u32) -> Paint {
        match self {
            Self::Exact(paints) => paints[color_index as usize],
            Self::Dxt1(blocks) => {
                let (block, selector) = (color_index >> SELECTOR_BITS, color_index & SELECTOR_MASK);
                blocks[block as usize].paints()[selector as usize]
            }
        }
    }

    /// The number of table entries: paints, or DXT1 blocks.
    pub fn len(&self) -> usize {
        match self {
            Self::Exact(paints) => paints.len(),
            Self::Dxt1(blocks) => blocks.len(),
        }
    }

    /// How many low bits of a colour index are a DXT1 selector.
    pub(super) fn selector_bits(&self) -> u32 {
        if matches!(self, Self::Dxt1(_)) { SELECTOR_BITS } else { 0 }
    }
}
