//! Plain data: what importers and generators make, and what codecs take.

mod color;
mod material;
mod voxels;

pub use color::srgb_to_linear;
pub use material::Material;
pub use voxels::{CellBox, Clip, MAX_FRAMES, MAX_MATERIALS, MAX_SIDE, Paint, Voxel};
