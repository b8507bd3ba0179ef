//! How a source becomes an asset. These are the flags of `pack`, and the options of a script's `load`.

use std::{ops::RangeInclusive, path::PathBuf};

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum, value_parser};

use super::Kind;
use crate::{
    codec::{
        mesh_colors::{Chroma, Coding, Mips},
        sdf::Curve,
    },
    geometry::MAX_SIDE,
    import::volume,
};

const DEFAULT_RESOLUTION: u32 = 128;
/// What a bare `--thicken` grows by, in cells.
pub const THICKENING: &str = "0.7";

#[derive(Args, Clone, Debug, Default, PartialEq)]
pub struct LoadOptions {
    /// The kind of asset to make [default: layers of a volume, otherwise voxels]
    #[arg(long = "as", value_enum, ignore_case = true)]
    pub kind: Option<Kind>,
    /// Cells on the longest side [default: 128]; for a painted mesh, samples along an edge [default: by its texture]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=i64::from(MAX_SIDE)))]
    pub resolution: Option<u32>,
    /// A glTF animation's name or number, or none [default: the first]
    #[arg(long, value_name = "NAME")]
    pub animation: Option<String>,
    /// A picture for a mesh whose texture is missing
    #[arg(long, value_name = "FILE")]
    pub texture: Option<PathBuf>,
    #[arg(skip)]
    pub fps: Option<f64>,
    /// Fields are taken from the cache on disk, and added to it.
    #[arg(skip)]
    pub is_cached: bool,
    #[command(flatten, next_help_heading = "With --as sdf")]
    pub field: FieldOptions,
    #[command(flatten, next_help_heading = "With --as layers")]
    pub volume: volume::Options,
    /// The file's axis to stack along [default: the one that makes it smallest]
    #[arg(long, value_enum, value_name = "AXIS", ignore_case = true, help_heading = "With --as layers")]
    pub stack: Option<Axis>,
    #[command(flatten, next_help_heading = "With --as mesh")]
    pub paint: PaintOptions,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Axis {
    X,
    Y,
    Z,
}

#[derive(Args, Clone, Debug, Default, PartialEq)]
pub struct FieldOptions {
    /// How far from the surface distances are exact, in cells [default: 1.9]
    #[arg(long, value_name = "CELLS", value_parser = cells(Curve::BANDS))]
    pub band: Option<f32>,
    /// For each sample [default: 8, and 6 above a resolution of 256 with the default band]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(4..=8))]
    pub bits: Option<u32>,
    /// Merge blocks that differ by no more than this
    #[arg(long, value_name = "CELLS", value_parser = cells(0.0..=1.0))]
    pub similar: Option<f32>,
    /// Grow every side by this much, so that thin parts survive
    #[arg(long, value_name = "CELLS", value_parser = cells(0.0..=16.0), num_args = 0..=1, default_missing_value = THICKENING)]
    pub thicken: Option<f32>,
}

#[derive(Args, Clone, Debug, Default, PartialEq)]
pub struct PaintOptions {
    /// As in JPEG [default: 90]
    #[arg(long, value_name = "1..100", value_parser = value_parser!(u8).range(1..=100))]
    color_quality: Option<u8>,
    /// The resolution of the chroma [default: full]
    #[arg(long, value_enum, ignore_case = true)]
    chroma: Option<Chroma>,
    /// How mip levels are coded [default: differences]
    #[arg(long, value_enum, ignore_case = true)]
    mips: Option<Mips>,
}

impl PaintOptions {
    pub fn coding(&self) -> Coding {
        let Coding { quality, chroma, mips } = Coding::default();
        Coding {
            quality: self.color_quality.unwrap_or(quality),
            chroma: self.chroma.unwrap_or(chroma),
            mips: self.mips.unwrap_or(mips),
        }
    }
}

fn cells(range: RangeInclusive<f32>) -> impl Fn(&str) -> Result<f32> + Clone {
    move |text| {
        let cells = text.parse().ok().filter(|cells| range.contains(cells));
        cells.with_context(|| format!("it is from {} to {} cells", range.start(), range.end()))
    }
}

impl LoadOptions {
    pub(super) fn resolution(&self) -> u32 {
        self.resolution.unwrap_or(DEFAULT_RESOLUTION)
    }

    /// An option that would do nothing is a mistake. `made` is the kind that is being made, if one is.
    pub(super) fn check(&self, is_mesh: bool, made: Option<Kind>) -> Result<()> {
        let is_for_meshes = self.resolution.is_some() || self.animation.is_some() || self.texture.is_some();
        ensure!(is_mesh || !is_for_meshes, "a resolution, an animation and a texture are only for meshes");
        for (kind, is_given) in [
            (Kind::Sdf, self.field != FieldOptions::default()),
            (Kind::Layers, self.volume != volume::Options::default() || self.stack.is_some()),
            (Kind::Mesh, self.paint != PaintOptions::default()),
        ] {
            ensure!(
                !is_given || made == Some(kind),
                "some of those options are only for making an asset with --as {kind}"
            );
        }
        Ok(())
    }
}
