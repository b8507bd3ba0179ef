//! What each step of the method saves, and a trial of the step that was left out.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::{CONSTANTS, CUBE, Curve, Field, SIDE};
use crate::geometry::{cell_count, cells_of};

/// Bytes. From `blocks` on they include the mip and the palette.
#[derive(Serialize)]
pub struct Stages {
    pub floats: u64,
    pub quantised: u64,
    /// Only those in the band are kept.
    pub blocks: u64,
    pub merged: u64,
    pub flipped: u64,
    /// The palette is in pages, and has the fewest bits.
    pub packed: u64,
}

/// The mean error near the surface, in cells, if an 8-bit field's samples had fewer bits.
#[derive(Serialize)]
pub struct Trial {
    pub bits: u32,
    pub on_the_curve: f64,
    pub against_the_mip: f64,
}

impl Field {
    pub fn stages(&self) -> Stages {
        let samples = cell_count(self.lattice.size) as u64;
        let kept = || self.pages.iter().flatten().filter(|&&entry| entry as usize >> 3 >= CONSTANTS);
        let size = |blocks: usize, palette_words: usize| {
            (2 * self.mip.codes.len() + 4 * (palette_words + blocks * self.block_words())) as u64
        };
        let dense = cell_count(self.lattice.size.map(|side| side.div_ceil(SIDE)));
        Stages {
            floats: 4 * samples,
            quantised: samples * u64::from(self.curve.bits) / 8,
            blocks: size(CONSTANTS + kept().count(), dense),
            merged: size(CONSTANTS + kept().collect::<FxHashSet<_>>().len(), dense),
            flipped: size(self.blocks.len(), dense),
            packed: size(
                self.blocks.len(),
                self.page_table.len() + 2 * self.entry_bits() as usize * self.pages.len(),
            ),
        }
    }

    /// The post's closing idea. Residuals get even steps over the range that they have.
    pub fn trials(&self) -> Vec<Trial> {
        let samples = self
            .first_places()
            .into_iter()
            .flat_map(|place| cells_of(CUBE).map(move |within| place * SIDE + within));
        let near: Vec<(f32, f32)> = samples
            .map(|sample| (self.curve.decode(self.code(sample)), self.mip.at(sample.as_vec3())))
            .filter(|(distance, _)| distance.abs() < 1.0)
            .collect();
        let reach = near.iter().map(|(distance, coarse)| (distance - coarse).abs()).fold(1e-3, f32::max);
        let mean = |error: &dyn Fn(f32, f32) -> f32| {
            near.iter().map(|&(distance, coarse)| f64::from(error(distance, coarse).abs())).sum::<f64>()
                / near.len().max(1) as f64
        };
        let trial = |bits| {
            let curve = Curve { bits, ..self.curve };
            let step = 2.0 * reach / ((1 << bits) - 1) as f32;
            Trial {
                bits,
                on_the_curve: mean(&|distance, _| curve.decode(curve.encode(distance)) - distance),
                against_the_mip: mean(&|distance, coarse| {
                    coarse + ((distance - coarse) / step).round() * step - distance
                }),
            }
        };
        (5..=6).filter(|_| self.curve.bits == 8).map(trial).collect()
    }
}
