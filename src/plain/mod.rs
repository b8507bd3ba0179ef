//! Plain data: what importers and generators make, and what codecs take.

mod color;
mod graphic;
mod material;
mod mesh;
mod texture;
mod voxels;

pub use self::{
    color::{linear_to_srgb, srgb_to_linear},
    graphic::{Graphic, Outline, bounds},
    material::Material,
    mesh::{Finish, MAX_TRIANGLES, Mesh, Triangle, Vertex},
    texture::{Bitmap, Texture, Wrap},
    voxels::{CellBox, Clip, MAX_FRAMES, MAX_MATERIALS, MAX_SIDE, Paint, Voxel},
};
