//! The four kinds of geometry, and what the rest of the program asks of any of them.

use std::fmt;

use anyhow::Result;
use glam::{Affine3A, UVec3, Vec3};
use serde::Serialize;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::{
    codec::{Layout, Packed, hyper::Sequence, mesh_colors::MeshColors, quadstack::QuadStack, sdf::Field},
    constants::{KIND_FIELD, KIND_LAYERS, KIND_MESH, KIND_VOXELS},
    geometry::{CellBox, Material},
};

/// The method that stores an asset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
#[repr(u32)]
#[non_exhaustive]
pub enum Kind {
    /// A Hyper Octree, which can be animated
    Voxels = KIND_VOXELS,
    /// A signed distance field, which is smooth
    Sdf = KIND_FIELD,
    /// A QuadStack of labels
    Layers = KIND_LAYERS,
    /// Triangles with Mesh Colors
    Mesh = KIND_MESH,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}

/// The compressed data of an asset, as its codec holds it in memory.
pub enum AssetData {
    Voxels(Sequence),
    Field(Field),
    Layers(QuadStack),
    Mesh(MeshColors),
}

/// The transforms between an asset's object space and the grid of cells that rays traverse. Object space has its origin
/// at the centre of the bottom face of the asset's box.
#[derive(Clone, Copy)]
pub struct Placement {
    /// From object space to cell space.
    pub to_cells: Affine3A,
    /// From cell space to object space.
    pub to_object: Affine3A,
    /// The edges of the box, in object space.
    pub size: Vec3,
}

impl AssetData {
    pub fn kind(&self) -> Kind {
        match self {
            Self::Voxels(_) => Kind::Voxels,
            Self::Field(_) => Kind::Sdf,
            Self::Layers(_) => Kind::Layers,
            Self::Mesh(_) => Kind::Mesh,
        }
    }

    pub fn frame_count(&self) -> usize {
        if let Self::Voxels(sequence) = self { sequence.frames().len() } else { 1 }
    }

    /// The box of the cells that a ray can hit in a frame.
    pub fn cells(&self, frame: usize) -> CellBox {
        match self {
            Self::Voxels(sequence) => sequence.frames()[frame].bounds,
            Self::Field(field) => CellBox {
                min: (field.lattice.solid[0] - 0.5).as_uvec3(),
                max: (field.lattice.solid[1] + 1.5).as_uvec3(),
            },
            Self::Layers(stack) => stack.occupied,
            Self::Mesh(mesh) => mesh.cells(),
        }
    }

    /// The size that `info` prints: in cells, in samples, or in a mesh's own units.
    pub fn dimensions(&self) -> Vec3 {
        match self {
            Self::Voxels(sequence) => sequence.bounds().size().as_vec3(),
            Self::Field(field) => field.lattice.size.as_vec3(),
            Self::Layers(stack) => stack.source_size().as_vec3(),
            Self::Mesh(_) => self.placement().size,
        }
    }

    pub fn placement(&self) -> Placement {
        let corners = |cells: CellBox| [cells.min, cells.max].map(UVec3::as_vec3);
        let (to_cells, [min, max]) = match self {
            Self::Voxels(sequence) => (Affine3A::IDENTITY, corners(sequence.bounds())),
            Self::Field(field) => (Affine3A::IDENTITY, field.lattice.solid),
            Self::Layers(stack) => {
                let to_world = stack.to_world();
                let [min, max] = corners(stack.occupied);
                let centre = to_world * (min + max) / 2.0;
                let half_size = to_world.abs() * (max - min) / 2.0;
                (Affine3A::from_mat3(to_world.inverse()), [centre - half_size, centre + half_size])
            }
            Self::Mesh(mesh) => (mesh.to_cells(), [Vec3::ZERO, mesh.size()]),
        };
        let to_cells = to_cells * Affine3A::from_translation(min + (max - min) * Vec3::new(0.5, 0.0, 0.5));
        Placement { to_cells, to_object: to_cells.as_daffine3().inverse().as_affine3a(), size: max - min }
    }

    /// All its materials. A translucent layer counts as glass.
    pub fn materials(&self) -> Vec<Material> {
        match self {
            Self::Voxels(sequence) => sequence.materials().into(),
            Self::Field(field) => vec![field.material],
            Self::Layers(stack) => stack
                .styles
                .iter()
                .map(|(_, style)| Material { glass: 1.0 - style.opacity, ..style.material })
                .collect(),
            Self::Mesh(mesh) => mesh.mesh.materials.clone(),
        }
    }

    /// The most emission, metal and glass, and the least roughness, that any of its materials has.
    pub fn extremes(&self) -> Material {
        self.materials().into_iter().fold(Material::MATTE, |extremes, material| Material {
            emission: extremes.emission.max(material.emission),
            metal: extremes.metal.max(material.metal),
            roughness: extremes.roughness.min(material.roughness),
            glass: extremes.glass.max(material.glass),
            ..extremes
        })
    }

    /// Packs it for the GPU. Voxels can take any `layout`. Layers become a dense grid if `layout` is dense, and
    /// otherwise a QuadStack. The other kinds ignore it.
    pub fn pack(&self, layout: Layout, max_bytes: u64) -> Result<Packed> {
        match self {
            Self::Voxels(sequence) => layout.pack(&*sequence.whole()?, max_bytes),
            Self::Field(field) => field.pack(max_bytes),
            Self::Layers(stack) if layout.is_dense() => stack.pack_dense(max_bytes),
            Self::Layers(stack) => stack.pack(max_bytes),
            Self::Mesh(mesh) => mesh.pack(max_bytes),
        }
    }
}
