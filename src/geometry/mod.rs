//! Uncompressed geometry and its materials. Importers and generators produce these types, and codecs encode
//! them.

mod emitter;
mod material;
mod mesh;
mod painted;
mod raster;
mod shape;
mod texture;
mod volume;
mod voxels;
mod welded;

pub use self::{
    emitter::{Emitter, Emitters, Glow},
    material::Material,
    mesh::{MAX_TRIANGLES, Mesh, MeshMaterial, Triangle, Vertex},
    painted::{Face, MAX_RANK, PaintedMesh, Patch, Rgb, SampleLayout, inner_points, resolution},
    raster::{cell_at, cell_count, cell_index, cells_of},
    shape::{DistanceFunction, DistanceSample, FIELD_SIDES, Lattice},
    texture::{Texture, Wrap},
    volume::{Cells, Stack, Style, Volume, Z_UP, dense_size},
    voxels::{CellBox, Clip, MAX_FRAMES, MAX_MATERIALS, MAX_SIDE, Paint, Voxel},
    welded::{WeldedMesh, bounding_box},
};
