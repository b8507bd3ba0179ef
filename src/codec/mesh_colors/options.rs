//! The options that the colours of a mesh are compressed with.

use serde::Serialize;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

/// How a painted mesh's colours are compressed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Coding {
    /// From 1 to 100, as in JPEG.
    pub quality: u8,
    pub chroma: Chroma,
    pub mips: Mips,
}

impl Default for Coding {
    fn default() -> Self {
        Self { quality: 90, chroma: Chroma::Full, mips: Mips::Differences }
    }
}

/// The resolution of a painted mesh's chroma.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Chroma {
    /// Every level has its own chroma
    Full,
    /// The finest level takes its chroma from the next
    Half,
}

/// How the mip levels of a painted mesh are coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mips {
    /// Each level is coded as its difference from the coarser one
    Differences,
    /// Each level is coded by itself, as in the thesis
    Separate,
}
