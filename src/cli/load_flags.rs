//! The flags that say how a source file becomes an asset. `pack` and `compare` share them.

use std::{ops::RangeInclusive, path::PathBuf};

use anyhow::{Context, Result};
use clap::Args;

use super::values::{choice, whole};
use crate::{
    asset::{Axis, Kind, LoadOptions},
    codec::mesh_colors::{Chroma, Mips},
    import::{orientation::Up, scalar::Scalar, volume::triple},
};

#[derive(Args)]
pub struct LoadFlags {
    /// The kind of asset to make [default: layers of a still volume, otherwise voxels]
    #[arg(long = "as", value_parser = choice::<Kind>(), ignore_case = true)]
    kind: Option<Kind>,
    /// Cells, or a field's samples, on the longest side [default: 128, or a point cloud's whole numbers]; for a painted mesh, samples along an edge [default: by its texture]
    #[arg(long, value_name = "N", value_parser = whole(LoadOptions::RESOLUTIONS))]
    resolution: Option<u32>,
    /// A glTF animation's name or number, or none [default: the first]
    #[arg(long, value_name = "NAME")]
    animation: Option<String>,
    /// A picture for a mesh whose texture is missing
    #[arg(long, value_name = "FILE")]
    texture: Option<PathBuf>,
    /// The file's axis that points up [default: y for meshes and point clouds, otherwise z or as a header says]
    #[arg(long, value_name = "AXIS", value_parser = choice::<Up>(), ignore_case = true, allow_hyphen_values = true)]
    up: Option<Up>,
    #[command(flatten, next_help_heading = "For volumes and OpenVDB")]
    volume: VolumeFlags,
    #[command(flatten, next_help_heading = "With --as sdf")]
    field: FieldFlags,
    #[command(flatten, next_help_heading = "With --as layers")]
    layers: LayerFlags,
    #[command(flatten, next_help_heading = "With --as mesh")]
    mesh: MeshFlags,
}

#[derive(Args)]
struct FieldFlags {
    /// How far from the surface distances are exact, in cells [default: 1.9]
    #[arg(long, value_name = "CELLS", value_parser = cells(LoadOptions::BANDS))]
    band: Option<f32>,
    /// Bits for each sample [default: 8, and 6 above a resolution of 256 with the default band]
    #[arg(long, value_name = "N", value_parser = whole(LoadOptions::BITS))]
    bits: Option<u32>,
    /// Merge blocks that differ by no more than this
    #[arg(long, value_name = "CELLS", value_parser = cells(LoadOptions::SIMILARITIES))]
    similar: Option<f32>,
    /// Grow every side by this much, so that thin parts survive
    #[arg(long, value_name = "CELLS", value_parser = cells(LoadOptions::THICKENINGS))]
    thicken: Option<Option<f32>>,
}

#[derive(Args)]
struct VolumeFlags {
    /// As voxels, fill the cells above this value, or those of a level set below it [default: 0 for whole numbers and level sets, otherwise a tenth of the greatest]
    #[arg(long, value_name = "V", value_parser = finite, allow_hyphen_values = true)]
    threshold: Option<f64>,
    /// A grid of an OpenVDB file [default: density, or else the first]
    #[arg(long, value_name = "NAME")]
    grid: Option<String>,
    /// The size of a raw volume, or of a GSLIB file that states none
    #[arg(long, value_name = "XxYxZ", value_parser = triple::<u64>)]
    dims: Option<[u64; 3]>,
    /// A raw volume's numbers [default: u8 or u16, by the file's length]
    #[arg(long, value_parser = choice::<Scalar>(), ignore_case = true)]
    scalar: Option<Scalar>,
    /// A raw volume has the high byte first
    #[arg(long)]
    big_endian: bool,
    /// Cut continuous values into this many even levels; 0 keeps whole numbers as labels
    #[arg(long, value_name = "N", value_parser = whole(LoadOptions::LEVELS))]
    levels: Option<u32>,
    /// Cells from an elevation raster's lowest point to its highest [default: an eighth of its longer side]
    #[arg(long, value_name = "N", value_parser = whole(LoadOptions::RELIEFS))]
    relief: Option<u32>,
}

#[derive(Args)]
struct LayerFlags {
    /// A cell's edges, in place of the file's
    #[arg(long, value_name = "XxYxZ", value_parser = triple::<f32>)]
    spacing: Option<[f32; 3]>,
    /// The file's axis to stack along [default: the one that makes it smallest]
    #[arg(long, value_name = "AXIS", value_parser = choice::<Axis>(), ignore_case = true)]
    stack: Option<Axis>,
}

#[derive(Args)]
struct MeshFlags {
    /// As in JPEG [default: 90]
    #[arg(long, value_name = "1..100", value_parser = whole(LoadOptions::COLOR_QUALITIES))]
    color_quality: Option<u32>,
    /// The resolution of the chroma [default: full]
    #[arg(long, value_parser = choice::<Chroma>(), ignore_case = true)]
    chroma: Option<Chroma>,
    /// How mip levels are coded [default: differences]
    #[arg(long, value_parser = choice::<Mips>(), ignore_case = true)]
    mips: Option<Mips>,
}

impl LoadFlags {
    pub fn options(&self) -> LoadOptions {
        let FieldFlags { band, bits, similar, thicken } = self.field;
        let VolumeFlags { threshold, ref grid, dims, scalar, big_endian, levels, relief } = self.volume;
        let LayerFlags { spacing, stack } = self.layers;
        let MeshFlags { color_quality, chroma, mips } = self.mesh;
        LoadOptions {
            kind: self.kind,
            resolution: self.resolution,
            animation: self.animation.clone(),
            texture: self.texture.clone(),
            fps: None,
            up: self.up,
            threshold,
            grid: grid.clone(),
            band,
            bits,
            similar,
            thicken: thicken.map(|cells| cells.unwrap_or(LoadOptions::USUAL_THICKENING)),
            dims,
            scalar,
            big_endian,
            levels,
            spacing,
            relief,
            stack,
            color_quality,
            chroma,
            mips,
            uses_cache: false,
            coloring: None,
        }
    }
}

fn finite(text: &str) -> Result<f64> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .context("it is a number, such as 0.05 or -300")
}

fn cells(range: RangeInclusive<f32>) -> impl Fn(&str) -> Result<f32> + Clone {
    move |text| {
        let cells = text.parse().ok().filter(|cells| range.contains(cells));
        cells.with_context(|| format!("it is from {} to {} cells", range.start(), range.end()))
    }
}
