//! The tables from which `film` draws directions towards the sky's bright parts: see `film/sky.glsl`.
//!
//! A texel's weight is only its brightness above a threshold. That leaves the dim parts to the material's own rays,
//! and spends every sample on what those would miss. It is known as MIS compensation.

use std::f32::consts::TAU;

use super::panorama::{Panorama, row_sine};

pub struct Distribution {
    /// The cumulative probability at the end of each row, and at the end of each texel within its row.
    pub rows: Vec<f32>,
    pub columns: Vec<f32>,
    /// Turns brightness above the threshold into pi times the density for each steradian. It is 0 if nothing is bright.
    pub density_scale: f32,
}

impl Distribution {
    pub fn new(map: &Panorama, threshold: f32) -> Self {
        let mut columns: Vec<f32> =
            map.texels.iter().map(|texel| (texel.max_element() - threshold).max(0.0)).collect();
        let lines = (0..).zip(columns.chunks_mut(map.size.x as usize));
        let mut rows: Vec<f32> =
            lines.map(|(row, line)| accumulate(line) * row_sine(row, map.size.y)).collect();
        let total = accumulate(&mut rows);
        let density_scale = if total > 0.0 { map.texels.len() as f32 / (TAU * total) } else { 0.0 };
        Self { rows, columns, density_scale }
    }
}

/// Turns weights into cumulative probabilities that end at exactly 1, unless all are 0. Returns their sum.
fn accumulate(weights: &mut [f32]) -> f32 {
    let total: f64 = weights.iter().copied().map(f64::from).sum();
    let mut sum = 0.0;
    for weight in weights {
        sum += f64::from(*weight);
        *weight = (sum / total.max(f64::MIN_POSITIVE)) as f32;
    }
    total as f32
}
