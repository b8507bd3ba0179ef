//! How a source file becomes an asset. The flags of `pack` and the options of a script's `load` both fill this in.

use std::{fmt::Display, ops::RangeInclusive, path::PathBuf};

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::data::Kind;
use crate::{
    codec::{
        hyper::Coloring,
        mesh_colors::{Chroma, Coding, Mips},
        sdf::Quantizer,
    },
    errors::{InvalidOption, check_range},
    geometry::MAX_SIDE,
    import::{cloud, orientation::Up, scalar::Scalar, sparse, volume},
};

const DEFAULT_RESOLUTION: u32 = 128;

/// How a source file becomes an asset.
///
/// Each field is a flag of `voxreel pack`, and `None` takes the default. An option that does not apply to the file,
/// or is out of its range, is an error.
///
/// ```
/// let mut options = voxreel::LoadOptions::default();
/// options.kind = Some(voxreel::Kind::Sdf);
/// options.resolution = Some(256);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LoadOptions {
    /// The kind of asset to make. A mesh file becomes voxels (the default), a distance field or a painted mesh. A
    /// still volume becomes layers (the default) or voxels. A `.reel` file keeps its kind, and all else is voxels.
    pub kind: Option<Kind>,
    /// For a mesh file or a point cloud: how finely it is sampled.
    ///
    /// - As voxels, it is the cells on the longest side, from 1 to 16,384. The default is 128, but a point cloud
    ///   with whole-number coordinates keeps them as its cells.
    /// - As a distance field, it is the samples on the longest side, with the margin around the solid, from 8 to
    ///   4,096. The default is 128.
    /// - As a painted mesh, it is the steps between colour samples along a triangle's edge, a power of two up to
    ///   1,024. The default follows the texture.
    pub resolution: Option<u32>,
    /// A glTF animation's name or number, or `"none"`. The default is the first.
    pub animation: Option<String>,
    /// A picture for a mesh whose texture is missing.
    pub texture: Option<PathBuf>,
    /// The frame rate to play at, and to sample a glTF animation at, from 0.001 to 1,000. The default is 24 for a glTF
    /// animation, the saved rate for a `.reel` file, and otherwise 8.
    pub fps: Option<f64>,
    /// The file's axis that points up. The default is Y for meshes and point clouds, and Z for OpenVDB files. For
    /// volumes it is Z, or what the file's header says.
    pub up: Option<Up>,

    /// For voxels from a volume or an OpenVDB file: cells above this value are filled. The default is 0 for whole
    /// numbers, and a tenth of the greatest value for others. A level set is filled below it, by default below 0.
    pub threshold: Option<f64>,
    /// For an OpenVDB file: the name of a grid. The default is `density`, or else the first.
    pub grid: Option<String>,

    /// For a distance field: how far from the surface distances are exact, from 1.9 (the default) to 32 cells.
    pub band: Option<f32>,
    /// For a distance field: the bits of each sample, from 4 to 8. The default is 8, and 6 above a resolution of 256
    /// with the default band.
    pub bits: Option<u32>,
    /// For a distance field: merges blocks that differ by no more than this, from 0 to 1 cell.
    pub similar: Option<f32>,
    /// For a distance field: grows every side by 0 to 16 cells, so that thin parts survive.
    pub thicken: Option<f32>,

    /// For a volume: the size of a raw file, or of a GSLIB file that states none.
    pub dims: Option<[u64; 3]>,
    /// For a volume: the type of a raw file's numbers. The default is `u8` or `u16`, by the file's length.
    pub scalar: Option<Scalar>,
    /// For a volume: a raw file has the high byte first.
    pub big_endian: bool,
    /// For a volume: cuts continuous values into this many even levels, up to 65,536. 0 keeps whole numbers as labels.
    pub levels: Option<u32>,
    /// For layers: the lengths of a cell's edges, in place of the file's. Only their ratios matter, since the
    /// shortest becomes one unit.
    pub spacing: Option<[f32; 3]>,
    /// For an elevation raster: the cells from its lowest point to its highest, from 1 to 8,192. The default is
    /// an eighth of its longer side.
    pub relief: Option<u32>,
    /// For layers: the file's axis to stack along. The default is the one that makes the asset smallest.
    pub stack: Option<Axis>,

    /// For a painted mesh: the quality of its colours, from 1 to 100 as in JPEG. The default is 90.
    pub color_quality: Option<u32>,
    /// For a painted mesh: the resolution of its chroma. The default is [`Chroma::Full`].
    pub chroma: Option<Chroma>,
    /// For a painted mesh: how its mip levels are coded. The default is [`Mips::Differences`].
    pub mips: Option<Mips>,

    /// Whether distance fields are looked up in the cache on disk, and added to it. Only a script's `load` sets it.
    pub(crate) uses_cache: bool,
    /// How the colours of voxels are stored. Only `pack` sets it; otherwise they stay as the source has them.
    pub(crate) coloring: Option<Coloring>,
}

/// An axis of a volume file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
#[allow(missing_docs)]
pub enum Axis {
    X,
    Y,
    Z,
}

/// The frame rates that an asset or a demo can have.
pub const FRAME_RATES: RangeInclusive<f64> = 0.001..=1000.0;

impl LoadOptions {
    pub(crate) const RESOLUTIONS: RangeInclusive<u32> = 1..=MAX_SIDE;
    pub(crate) const BANDS: RangeInclusive<f32> = Quantizer::BANDS;
    pub(crate) const BITS: RangeInclusive<u32> = Quantizer::BITS;
    pub(crate) const SIMILARITIES: RangeInclusive<f32> = 0.0..=1.0;
    pub(crate) const THICKENINGS: RangeInclusive<f32> = 0.0..=16.0;
    pub(crate) const LEVELS: RangeInclusive<u32> = 0..=65_536;
    pub(crate) const RELIEFS: RangeInclusive<u32> = 1..=8192;
    pub(crate) const COLOR_QUALITIES: RangeInclusive<u32> = 1..=100;
    /// The cells that `--thicken` grows by when it is given no number.
    pub(crate) const USUAL_THICKENING: f32 = 0.7;

    pub(super) fn resolution_or_default(&self) -> u32 {
        self.resolution.unwrap_or(DEFAULT_RESOLUTION)
    }

    /// The options that the volume importers need.
    pub(super) fn volume(&self) -> volume::Options {
        let Self { dims, scalar, big_endian, levels, up, spacing, relief, threshold, .. } = *self;
        volume::Options { dims, scalar, big_endian, levels, up, spacing, relief, threshold }
    }

    pub(super) fn cloud(&self) -> cloud::Options {
        cloud::Options {
            resolution: self.resolution,
            default_resolution: DEFAULT_RESOLUTION,
            up: self.up.unwrap_or(Up::Y),
        }
    }

    pub(super) fn sparse(&self) -> sparse::Options {
        sparse::Options { grid: self.grid.clone(), threshold: self.threshold, up: self.up.unwrap_or(Up::Z) }
    }

    /// The options of the Mesh Colors codec.
    pub(super) fn coding(&self) -> Coding {
        let Coding { quality, chroma, mips } = Coding::default();
        Coding {
            quality: self.color_quality.map_or(quality, |quality| quality as u8),
            chroma: self.chroma.unwrap_or(chroma),
            mips: self.mips.unwrap_or(mips),
        }
    }

    pub(super) fn check_ranges(&self) -> Result<(), InvalidOption> {
        within("the rate", self.fps, FRAME_RATES)?;
        within("resolution", self.resolution, Self::RESOLUTIONS)?;
        within("band", self.band, Self::BANDS)?;
        within("bits", self.bits, Self::BITS)?;
        within("similar", self.similar, Self::SIMILARITIES)?;
        within("thicken", self.thicken, Self::THICKENINGS)?;
        within("levels", self.levels, Self::LEVELS)?;
        if self.spacing.is_some_and(|edges| !edges.iter().all(|edge| edge.is_normal())) {
            return Err(InvalidOption(
                "the spacing is degenerate: its edges must be finite, and not 0".into(),
            ));
        }
        if self.threshold.is_some_and(|threshold| !threshold.is_finite()) {
            return Err(InvalidOption("the threshold must be a finite number".into()));
        }
        within("relief", self.relief, Self::RELIEFS)?;
        within("color_quality", self.color_quality, Self::COLOR_QUALITIES)
    }
}

/// An option that is not given is in range.
fn within<T: PartialOrd + Display>(
    name: &str,
    value: Option<T>,
    range: RangeInclusive<T>,
) -> Result<(), InvalidOption> {
    value.map(|value| check_range(name, value, range)).transpose().map(drop)
}
