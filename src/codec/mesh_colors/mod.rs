//! The Mesh Colors Codec, after Oguz Taskin, "Compression of Surface Data on Dynamic Topologies" (Lund, 2020).
//!
//! It is JPEG for samples on a mesh: Y'CbCr, blocks along edges and inside faces, the DCT, quantisation, zero runs
//! and arithmetic coding. Vertex colours are kept as they are. Levels go from the coarsest up, and by default each is
//! coded as its difference from the one before, which the thesis left as an idea.

mod block;
mod entropy;
mod file;
mod levels;
mod quality;
#[cfg(test)]
mod tests;
mod words;

use anyhow::Result;
use serde::Serialize;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use self::entropy::Coded;
pub use self::quality::{Psnr, gain, jpeg};
use crate::geometry::PaintedMesh;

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

/// A mesh with its colours both as they are stored and as they are decoded.
pub struct MeshColors {
    pub mesh: PaintedMesh,
    pub coding: Coding,
    /// Against the baked samples.
    pub psnr: Psnr,
    colors: Coded,
}

/// What a coding makes of a mesh's colours.
#[derive(Serialize)]
pub struct Outcome {
    pub ratio: f64,
    pub psnr: Psnr,
}

impl MeshColors {
    pub fn encode(baked: PaintedMesh, coding: Coding) -> Result<Self> {
        let (colors, decoded) = levels::encode(&baked, coding)?;
        let psnr = Psnr::between(baked.levels.iter().flatten(), decoded.iter().flatten());
        Ok(Self { mesh: PaintedMesh { levels: decoded, ..baked }, coding, psnr, colors })
    }

    pub fn try_coding(baked: &PaintedMesh, coding: Coding) -> Result<Outcome> {
        let (colors, decoded) = levels::encode(baked, coding)?;
        let psnr = Psnr::between(baked.levels.iter().flatten(), decoded.iter().flatten());
        Ok(Outcome { ratio: raw_bytes(baked) as f64 / colors.0.len() as f64, psnr })
    }

    pub fn raw_color_bytes(&self) -> usize {
        raw_bytes(&self.mesh)
    }

    pub fn coded_color_bytes(&self) -> usize {
        self.colors.0.len()
    }
}

fn raw_bytes(mesh: &PaintedMesh) -> usize {
    3 * mesh.levels.iter().map(Vec::len).sum::<usize>()
}
