//! Reads what comes before a grid's tree: its compression, its metadata and its transform.

use anyhow::{Result, bail, ensure};
use glam::{DAffine3, DMat4, DVec3, IVec3};

use super::{compression::Compression, input::Input};

/// What a grid says about itself.
pub struct GridHeader {
    pub compression: Compression,
    pub metadata: Metadata,
    /// `None` for a frustum.
    pub index_to_world: Option<DAffine3>,
}

/// The entries of metadata that matter here.
#[derive(Default)]
pub struct Metadata {
    pub is_level_set: bool,
    pub saved_as_half: bool,
    /// The size in cells of the simulation's domain, which only Blender writes.
    pub domain_size: Option<IVec3>,
}

impl GridHeader {
    /// Older files have one compression for all grids, which is `file_compression`.
    pub fn read(input: &mut Input, file_compression: Option<Compression>) -> Result<Self> {
        let compression = file_compression.map_or_else(|| Compression::from_flags(input.u32()?), Ok)?;
        Ok(Self { compression, metadata: Metadata::read(input)?, index_to_world: read_transform(input)? })
    }
}

impl Metadata {
    /// Reads the metadata of a file or of a grid.
    pub fn read(input: &mut Input) -> Result<Self> {
        let mut metadata = Self::default();
        for _ in 0..input.u32()? {
            let (name, type_name, length) = (input.string()?, input.string()?, input.u32()?);
            ensure!(!name.is_empty(), "it is damaged: an entry of its metadata has no name");
            match (name.as_str(), type_name.as_str(), length) {
                ("class", "string", 9) => metadata.is_level_set = input.array()? == *b"level set",
                ("is_saved_as_half_float", "bool", 1) => metadata.saved_as_half = input.u8()? != 0,
                ("file_base_resolution", "vec3i", 12) => metadata.domain_size = Some(input.ivec3()?),
                _ => input.skip(length.into())?,
            }
        }
        Ok(metadata)
    }
}

fn read_transform(input: &mut Input) -> Result<Option<DAffine3>> {
    let name = input.string()?;
    if name != "NonlinearFrustumMap" {
        return read_linear_map(input, &name).map(Some);
    }
    // A box, a taper and a depth, then the map that places the frustum.
    input.f64s::<8>()?;
    let name = input.string()?;
    read_linear_map(input, &name)?;
    Ok(None)
}

fn read_linear_map(input: &mut Input, name: &str) -> Result<DAffine3> {
    let translation = |input: &mut Input| input.f64s().map(|xyz| DAffine3::from_translation(xyz.into()));
    // Four vectors follow the scale, which are all derived from it.
    let scale =
        |input: &mut Input| input.f64s::<15>().map(|xyz| DAffine3::from_scale(DVec3::from_slice(&xyz)));
    Ok(match name {
        "ScaleMap" | "UniformScaleMap" => scale(input)?,
        "TranslationMap" => translation(input)?,
        "ScaleTranslateMap" | "UniformScaleTranslateMap" => translation(input)? * scale(input)?,
        // OpenVDB multiplies row vectors, so its rows are our columns.
        "AffineMap" | "UnitaryMap" => DAffine3::from_mat4(DMat4::from_cols_array(&input.f64s()?)),
        _ => bail!("it has a transform of the unknown type {name:.40?}"),
    })
}
