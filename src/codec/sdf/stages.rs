//! Statistics for reports: the size after each stage of compression, and the error of an alternative that the
//! post suggests and this codec does not use.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::{
    block::{CONSTANTS, CUBE, FLIP_BITS, SIDE},
    field::Field,
    quantizer::Quantizer,
};
use crate::geometry::{cell_count, cells_of};

/// The field's size in bytes after each stage. From `blocks` on, the sizes include the mip and the palette.
#[derive(Serialize)]
pub struct Stages {
    /// A dense grid of `f32`.
    pub floats: u64,
    /// A dense grid of quantised codes.
    pub quantised: u64,
    /// Only the blocks in the band are kept.
    pub blocks: u64,
    /// Equal blocks are stored once.
    pub merged: u64,
    /// Mirrored blocks are stored once too.
    pub flipped: u64,
    /// The palette is cut into pages, and its entries have the fewest bits.
    pub packed: u64,
}

/// The mean error within a cell of the surface, in cells, if an 8-bit field were requantised to `bits`.
#[derive(Serialize)]
pub struct QuantisationTrial {
    pub bits: u32,
    /// The error with this codec's square-root curve.
    pub on_the_curve: f64,
    /// The error if each sample were stored as a residual from the mip.
    pub against_the_mip: f64,
}

impl Field {
    pub fn stages(&self) -> Stages {
        let samples = cell_count(self.lattice.size) as u64;
        let kept = || self.pages.iter().flatten().filter(|&&entry| entry as usize >> FLIP_BITS >= CONSTANTS);
        let size = |blocks: usize, palette_words: usize| {
            (2 * self.mip.codes.len() + 4 * (palette_words + blocks * self.block_words())) as u64
        };
        let dense = cell_count(self.lattice.size.map(|side| side.div_ceil(SIDE)));
        Stages {
            floats: 4 * samples,
            quantised: samples * u64::from(self.quantizer.bits) / 8,
            blocks: size(CONSTANTS + kept().count(), dense),
            merged: size(CONSTANTS + kept().collect::<FxHashSet<_>>().len(), dense),
            flipped: size(self.blocks.len(), dense),
            packed: size(self.blocks.len(), self.page_table.len() + self.page_words() * self.pages.len()),
        }
    }

    /// Tries the post's closing idea, of storing residuals from the mip, at 5 and 6 bits. The residuals are
    /// quantised uniformly over their range. Returns nothing unless the field has 8 bits.
    pub fn trials(&self) -> Vec<QuantisationTrial> {
        let samples = self
            .first_positions()
            .into_iter()
            .flat_map(|position| cells_of(CUBE).map(move |within| position * SIDE + within));
        let near: Vec<(f32, f32)> = samples
            .map(|sample| (self.quantizer.decode(self.code(sample)), self.mip.at(sample.as_vec3())))
            .filter(|(distance, _)| distance.abs() < 1.0)
            .collect();
        let max_residual =
            near.iter().map(|(distance, coarse)| (distance - coarse).abs()).fold(1e-3, f32::max);
        let mean = |error: &dyn Fn(f32, f32) -> f32| {
            near.iter().map(|&(distance, coarse)| f64::from(error(distance, coarse).abs())).sum::<f64>()
                / near.len().max(1) as f64
        };
        let trial = |bits| {
            let quantizer = Quantizer { bits, ..self.quantizer };
            let step = 2.0 * max_residual / ((1 << bits) - 1) as f32;
            QuantisationTrial {
                bits,
                on_the_curve: mean(&|distance, _| quantizer.decode(quantizer.encode(distance)) - distance),
                against_the_mip: mean(&|distance, coarse| {
                    coarse + ((distance - coarse) / step).round() * step - distance
                }),
            }
        };
        (5..=6).filter(|_| self.quantizer.bits == 8).map(trial).collect()
    }
}
