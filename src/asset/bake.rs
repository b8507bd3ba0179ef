//! Runs each kind's encoder on uncompressed geometry, with progress bars and warnings.

use anyhow::{Result, ensure};
use bytemuck::cast_slice;

use super::{AssetData, LoadOptions, cache};
use crate::{
    codec::{
        hyper::{Coloring, Sequence},
        quadstack::QuadStack,
        sdf::{Field, Quantizer},
    },
    geometry::{Clip, DistanceFunction, Mesh, Volume, WeldedMesh},
    import::distance,
    progress,
};

/// A field gets a warning if more than this fraction of its mesh's surface is thinner than a cell.
const MAX_THIN_FRACTION: f32 = 0.005;

/// Without a `coloring`, the colours stay exact.
pub fn voxels(name: &str, clip: &Clip, coloring: Option<Coloring>) -> Result<AssetData> {
    let bar = progress::bar(format!("Encoding {name}"), clip.frame_count);
    Sequence::encode(clip, coloring.unwrap_or(Coloring::EXACT), || bar.inc(1)).map(AssetData::Voxels)
}

/// Samples `shape` into a compressed field. Blocks that differ by at most `similar` cells are merged.
pub fn field(name: &str, shape: &DistanceFunction, quantizer: Quantizer, similar: f32) -> Result<Field> {
    let bar = progress::bar(format!("Baking {name}"), 1);
    Field::encode(shape, quantizer, similar, |done, all| {
        bar.set_length(all as u64);
        bar.set_position(done as u64);
    })
}

pub fn layers(volume: &Volume, axis: Option<usize>) -> Result<AssetData> {
    let _spinner = progress::spinner("Stacking");
    QuadStack::encode(volume, axis).map(AssetData::Layers)
}

/// Bakes a mesh into a distance field, which takes the material of the mesh's first triangle. The cache on disk is
/// used only if `options.uses_cache` is set, as it is for scripts.
pub fn field_of_mesh(name: &str, mesh: &Mesh, options: &LoadOptions) -> Result<AssetData> {
    let (surface, _) = WeldedMesh::of(mesh)?;
    let material = &mesh.materials[mesh.triangles[0].material as usize];
    let resolution = options.resolution_or_default();
    let quantizer = Quantizer::new(resolution, options.bits, options.band);
    let growth = options.thicken.unwrap_or(0.0);
    let similar = options.similar.unwrap_or(0.0);
    let make = || {
        let field = field(
            name,
            &distance::shape(surface.clone(), material, resolution, quantizer.band, growth)?,
            quantizer,
            similar,
        )?;
        let thin = distance::thin_fraction(&surface, field.lattice, |point| field.distance(point));
        if thin > MAX_THIN_FRACTION {
            log::warn!(
                "{:.1}% of {name} is thinner than a cell, and may have holes; raise --resolution, or try --thicken {}",
                100.0 * thin,
                growth + LoadOptions::USUAL_THICKENING
            );
        }
        Ok(AssetData::Field(field))
    };
    let parameters =
        format!("{:?}", (resolution, quantizer, growth, similar, material.color, material.shading));
    if options.uses_cache {
        cache::fetch(
            &[cast_slice(&surface.positions), cast_slice(&surface.triangles), parameters.as_bytes()],
            make,
        )
    } else {
        make()
    }
}

/// The one mesh of a source, for the kinds that are not animated. A sequence of files is an error.
pub fn still_mesh(name: &str, mut meshes: Vec<Mesh>) -> Result<Mesh> {
    ensure!(meshes.len() == 1, "only voxels can be made from a sequence of files");
    if meshes[0].frame_count > 1 {
        log::info!("{name} is taken at its first frame, since only voxels are animated");
    }
    Ok(meshes.remove(0))
}
