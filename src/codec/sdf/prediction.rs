//! Linear prediction of each sample from earlier ones, so that a file stores only small residuals.
//!
//! The prediction is a weighted sum of ten neighbours' distances. A saturated neighbour carries little
//! information, so each *pattern* of saturated neighbours has its own weights, which the writer fits by least
//! squares. Predicting needs only integers, so every machine decodes the same samples.

use glam::{IVec3, UVec3};

use super::{
    block::{CONSTANTS, CUBE, OUTSIDE, SIDE},
    field::Field,
    quantizer::Quantizer,
};
use crate::geometry::{cell_at, cell_index, cells_of};

/// The size of a block together with two layers of samples on each of its low sides.
const WINDOW: UVec3 = UVec3::splat(SIDE + 2);
const WINDOW_SAMPLES: usize = (SIDE + 2).pow(3) as usize;
/// How far before a sample its neighbours are in the window: the other seven corners of a 2 x 2 x 2 cube, and
/// then the samples two steps back along each axis.
const TAPS: [usize; 10] = [1, 6, 7, 36, 37, 42, 43, 2, 12, 72];
/// A pattern has a bit for each of the seven near taps, and one bit for the three far taps together.
pub const PATTERNS: usize = 256;
const NEAR_TAPS: usize = 7;
/// Residuals are sorted into this many classes by the size of their prediction.
const MAGNITUDE_CLASSES: usize = 12;
/// Each class has two streams: the second is for samples that have a saturated near tap.
pub const STREAMS: usize = 2 * MAGNITUDE_CLASSES;
/// The fractional bits of a fixed-point weight.
const WEIGHT_BITS: u32 = 9;
/// The weights are fitted to at most this many blocks, evenly spaced.
const TRAINING_BLOCKS: usize = 12_000;
const FIT_ITERATIONS: usize = 4;
/// The ridge term that is added to the diagonal of the normal equations.
const REGULARISATION: f64 = 0.01;

pub type Weights = [i16; TAPS.len()];

/// The codes of a block that is being coded, and of the samples next to it that predictions read.
pub struct Window {
    codes: [u8; WINDOW_SAMPLES],
    quantizer: Quantizer,
}

pub struct Prediction {
    pub code: u8,
    /// The sign of the predicted distance, 1 or -1. Residuals are multiplied by it, so that a positive one
    /// always points away from the surface.
    pub sign: i8,
    /// The stream that holds the residual. Residuals with similar statistics go to the same stream.
    pub stream: usize,
}

impl Window {
    /// The window for the block at `position`, which is counted in blocks. All earlier blocks must be in
    /// `field`.
    pub fn before(field: &Field, position: UVec3) -> Self {
        let outside = field.blocks[OUTSIDE as usize][0];
        let mut codes = [outside; WINDOW_SAMPLES];
        for (code, offset) in codes.iter_mut().zip(cells_of(WINDOW)) {
            let sample = (position * SIDE + offset).as_ivec3() - 2;
            if offset.min_element() < 2 && sample.cmpge(IVec3::ZERO).all() {
                *code = field.code(sample.as_uvec3());
            }
        }
        Self { codes, quantizer: field.quantizer }
    }

    fn window_index(index: usize) -> usize {
        cell_index(cell_at(index, CUBE) + 2, WINDOW)
    }

    pub fn set(&mut self, index: usize, code: u8) {
        self.codes[Self::window_index(index)] = code;
    }

    /// Undoes the square-root curve in integers. The result is proportional to the distance.
    fn linear(&self, code: u8) -> i64 {
        let root = 2 * i64::from(code) - i64::from(self.quantizer.max_code());
        root * root.abs()
    }

    /// Returns a sample's pattern, and the linear value of each tap.
    fn neighbours(&self, index: usize) -> (usize, [i64; TAPS.len()]) {
        let codes = TAPS.map(|back| self.codes[Self::window_index(index) - back]);
        let bit =
            |(tap, &code): (usize, &u8)| usize::from(self.quantizer.is_saturated(code)) << tap.min(NEAR_TAPS);
        (
            codes.iter().enumerate().map(bit).fold(0, |pattern, bit| pattern | bit),
            codes.map(|code| self.linear(code)),
        )
    }

    /// Predicts sample `index` of the block. The samples before it must have been set.
    pub fn predict(&self, index: usize, weights: &[Weights]) -> Prediction {
        let (pattern, neighbours) = self.neighbours(index);
        let max_code = i64::from(self.quantizer.max_code());
        let sum: i64 =
            neighbours.iter().zip(weights[pattern]).map(|(value, weight)| value * i64::from(weight)).sum();
        let root = (sum.abs() >> WEIGHT_BITS).isqrt();
        let steps = root.min(max_code) / 2;
        let magnitude_class = ((9 * root / max_code) as usize).min(MAGNITUDE_CLASSES - 1);
        let has_saturated_near_tap = pattern & ((1 << NEAR_TAPS) - 1) != 0;
        Prediction {
            code: if sum < 0 { max_code / 2 - steps } else { max_code / 2 + 1 + steps } as u8,
            sign: if sum < 0 { -1 } else { 1 },
            stream: magnitude_class + MAGNITUDE_CLASSES * usize::from(has_saturated_near_tap),
        }
    }
}

/// Fits the weights of every pattern by iterated, weighted least squares. `positions` is where each block is
/// first used.
///
/// A saturated sample gives only a lower bound on its distance, so it counts as an error only while the
/// prediction falls short of it.
pub fn fit(field: &Field, positions: &[UVec3]) -> Vec<Weights> {
    let mut examples = Vec::new();
    for (block, &position) in field.blocks[CONSTANTS..]
        .iter()
        .zip(positions)
        .step_by(positions.len().div_ceil(TRAINING_BLOCKS).max(1))
    {
        let mut window = Window::before(field, position);
        for (index, &code) in block.iter().enumerate() {
            let (pattern, neighbours) = window.neighbours(index);
            examples.push((pattern, neighbours.map(|value| value as f32), window.linear(code) as f64));
            window.set(index, code);
        }
    }
    let mut fitted = vec![[0.0; TAPS.len()]; PATTERNS];
    let band = f64::from(field.quantizer.max_code()).powi(2);
    for _ in 0..FIT_ITERATIONS {
        let mut systems = vec![[[0.0; TAPS.len() + 1]; TAPS.len()]; PATTERNS];
        for &(pattern, neighbours, target) in &examples {
            let neighbours = neighbours.map(f64::from);
            let predicted: f64 =
                neighbours.iter().zip(fitted[pattern]).map(|(value, weight)| value * weight).sum();
            let goal = if target.abs() == band && predicted / target > 1.0 { predicted } else { target };
            // Codes are closer together near the surface, so the same error in distance costs more bits
            // there.
            let importance = 1.0 / (band * (target.abs() + 0.1 * band));
            for (row, value) in systems[pattern].iter_mut().zip(neighbours) {
                row.iter_mut()
                    .zip(neighbours.iter().chain([&goal]))
                    .for_each(|(sum, other)| *sum += importance * value * other);
            }
        }
        fitted = systems.into_iter().map(solve).collect();
    }
    fitted
        .iter()
        .map(|weights| weights.map(|weight| (weight * f64::from(1 << WEIGHT_BITS)).round() as i16))
        .collect()
}

/// Solves an augmented matrix by Gauss-Jordan elimination. The ridge term makes that safe without pivoting.
fn solve(mut rows: [[f64; TAPS.len() + 1]; TAPS.len()]) -> [f64; TAPS.len()] {
    (0..TAPS.len()).for_each(|index| rows[index][index] += REGULARISATION);
    for index in 0..TAPS.len() {
        let pivot = rows[index].map(|value| value / rows[index][index]);
        rows = rows.map(|row| std::array::from_fn(|column| row[column] - row[index] * pivot[column]));
        rows[index] = pivot;
    }
    rows.map(|row| row[TAPS.len()])
}
