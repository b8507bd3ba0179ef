//! The trade between size and speed in the encoders.

use super::tree::HyperOctree;

/// A sequence of more items than this is encoded quickly.
const MAX_THOROUGH_ITEMS: usize = 4 << 20;

/// Short animations are made as small as they can be. Long ones have to be packed, and decoded, at millions of voxels
/// a second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    Thorough,
    Quick,
}

impl Effort {
    /// The effort for one chunk of a sequence of `frame_count` frames.
    pub fn of(chunk: &HyperOctree, frame_count: usize) -> Self {
        if chunk.items_in(frame_count) > MAX_THOROUGH_ITEMS { Self::Quick } else { Self::Thorough }
    }
}
