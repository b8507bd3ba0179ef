//! Chooses between exact and DXT1 colours for each chunk, as `--colors` and `--sort` ask.

use anyhow::Result;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::{effort::Effort, tree::HyperOctree};
use crate::codec::dxt1::Sort;

/// `auto` keeps the colours exact if a chunk has at most this many.
const LARGEST_PALETTE: usize = 256;
/// With this many colours, a long sequence takes DXT1 without the cost of measuring both sizes.
const PHOTOGRAPHIC_COLORS: usize = 1 << 14;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
pub enum ColorCoding {
    /// Exact for up to 256 colours; otherwise DXT1, if that is smaller
    #[default]
    Auto,
    /// Every colour is kept
    Exact,
    /// Lossy, in DXT1 blocks
    Dxt1,
}

/// How the colours of voxels are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coloring {
    pub coding: ColorCoding,
    pub sort: Sort,
}

impl Coloring {
    pub const EXACT: Self = Self { coding: ColorCoding::Exact, sort: Sort(None) };

    /// Returns the tree in these colours. If that made them DXT1, it also returns their squared error, summed over
    /// the voxels of all frames. Colours that are DXT1 already stay as they are.
    pub(super) fn apply(self, tree: HyperOctree, effort: Effort) -> Result<(HyperOctree, Option<f64>)> {
        let tree = HyperOctree { sort: self.sort, ..tree };
        let is_certain = match self.coding {
            _ if tree.colors.is_dxt1() => return Ok((tree, None)),
            ColorCoding::Exact => return Ok((tree, None)),
            ColorCoding::Dxt1 => true,
            ColorCoding::Auto => match tree.count_colors(PHOTOGRAPHIC_COLORS) {
                ..=LARGEST_PALETTE => return Ok((tree, None)),
                colors => colors == PHOTOGRAPHIC_COLORS && effort == Effort::Quick,
            },
        };
        let (lossy, error) = tree.with_dxt1(effort);
        let is_better = is_certain || lossy.gpu_bytes()? < tree.gpu_bytes()?;
        Ok(if is_better { (lossy, Some(error)) } else { (tree, None) })
    }
}
