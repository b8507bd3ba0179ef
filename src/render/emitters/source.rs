//! What decides an instance's emitters, as a key by which instances share one light tree.

use glam::{IVec3, UVec3};

use super::layers::LayerGlow;
use crate::{
    asset::{Asset, AssetData},
    color::linear_from_bytes,
    geometry::{CellBox, Emitter, Emitters, Glow},
    render::asset_entry::AssetEntry,
    scene::Instance,
};

/// A distance field is assumed to have this fraction of the surface of its box.
const FIELD_AREA_FRACTION: f32 = 0.5;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Source {
    Voxels {
        frame: usize,
        glow: Glow,
    },
    /// A field has one material, and is one emitter: the box of the instance, which may be inflated or morphed.
    Field {
        min: UVec3,
        max: UVec3,
    },
    Layers(LayerGlow),
    Mesh(Glow),
}

impl Source {
    /// Returns an instance's source, and the factor on the radiance of its emitters. `cells` gives the instance's bounds.
    /// Returns `None` if it does not glow.
    pub fn of(instance: &Instance, asset: &Asset, cells: impl FnOnce() -> CellBox) -> Option<(Self, f32)> {
        let emission = instance.material.emission;
        let (glow, scale) = emission.map_or((Glow::Stored, 1.0), |emission| (Glow::Uniform, emission));
        let greatest = emission.unwrap_or(asset.extremes.emission);
        match &asset.data {
            AssetData::Layers(stack) => LayerGlow::of(instance, stack, &asset.placement)
                .map(|(glow, scale)| (Self::Layers(glow), scale)),
            _ if greatest <= 0.0 => None,
            AssetData::Voxels(_) => Some((Self::Voxels { frame: instance.frame as usize, glow }, scale)),
            AssetData::Field(_) => {
                let CellBox { min, max } = cells();
                Some((Self::Field { min, max }, greatest))
            }
            AssetData::Mesh(_) => Some((Self::Mesh(glow), scale)),
        }
    }

    /// Finds the emitters in the asset that this source was made for. Only voxels can have enough to need the `budget`.
    /// Returns `None` while their tree is not loaded.
    pub fn emitters(&self, entry: &AssetEntry, budget: usize) -> Option<Emitters> {
        let asset = &entry.resident.asset;
        Some(match (self, &asset.data, asset.interfaces()) {
            (&Self::Voxels { frame, glow }, AssetData::Voxels(_), _) => {
                // Emitters are in the cell space of the GPU's layout.
                let shift = entry.frames[frame].words.shift;
                let (tree, frame) = entry.tree_of(frame)?;
                if shift == IVec3::ZERO {
                    tree.emitters(frame, glow, budget)
                } else {
                    tree.shifted(frame..frame + 1, shift).emitters(0, glow, budget)
                }
            }
            (&Self::Field { min, max }, AssetData::Field(field), _) => {
                let size = (max - min).as_vec3();
                let area = FIELD_AREA_FRACTION * 2.0 * (size.element_product() / size).element_sum();
                let emitter = Emitter::isotropic(CellBox { min, max }, linear_from_bytes(field.color), area);
                Emitters { block: max, list: vec![emitter] }
            }
            (Self::Layers(glow), _, Some(interfaces)) => glow.emitters(interfaces),
            (&Self::Mesh(glow), AssetData::Mesh(mesh), _) => mesh.emitters(glow),
            _ => unreachable!("a source has the kind of its asset"),
        })
    }
}
