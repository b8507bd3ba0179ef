//! A painted mesh together with its compressed colours.

use anyhow::Result;

use super::{
    coder,
    entropy::CodedColors,
    options::Coding,
    quality::{Psnr, RateDistortion},
};
use crate::geometry::PaintedMesh;

/// A painted mesh that holds its colours twice: compressed for a file, and decoded for the GPU.
pub struct MeshColors {
    /// The mesh, with the decoded colours.
    pub mesh: PaintedMesh,
    pub coding: Coding,
    /// The quality of the decoded colours, against the samples before compression.
    pub psnr: Psnr,
    pub(super) colors: CodedColors,
}

impl MeshColors {
    /// Compresses the colours of `baked`, and replaces them with their reconstruction.
    pub fn encode(baked: PaintedMesh, coding: Coding) -> Result<Self> {
        let (colors, decoded) = coder::encode(&baked, coding)?;
        let psnr = Psnr::between(baked.levels.iter().flatten(), decoded.iter().flatten());
        Ok(Self { mesh: PaintedMesh { levels: decoded, ..baked }, coding, psnr, colors })
    }

    /// Measures the ratio and the PSNR that `coding` would give.
    pub fn measure_coding(baked: &PaintedMesh, coding: Coding) -> Result<RateDistortion> {
        let (colors, decoded) = coder::encode(baked, coding)?;
        let psnr = Psnr::between(baked.levels.iter().flatten(), decoded.iter().flatten());
        Ok(RateDistortion { ratio: raw_bytes(baked) as f64 / colors.0.len() as f64, psnr })
    }

    /// The size of all levels' colours, at three bytes a sample.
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
