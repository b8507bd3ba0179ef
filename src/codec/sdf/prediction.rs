//! Guessing a sample from those before it, so that only small differences go to disk.
//!
//! The guess is a weighted sum of ten neighbours' distances. Those that lie beyond the band say little, so each
//! pattern of them has its own weights, which the writer fits by least squares. The reader needs only integers.

use glam::{IVec3, UVec3};

use super::{Block, CUBE, Curve, Field, OUTSIDE, SIDE};
use crate::geometry::{cell_at, cell_index, cells_of};

/// A block with the two layers of samples before it.
const WINDOW: UVec3 = UVec3::splat(SIDE + 2);
/// How far back in that the neighbours lie: the rest of a 2 x 2 x 2 cube, then two steps along each axis.
const TAPS: [usize; 10] = [1, 6, 7, 36, 37, 42, 43, 2, 12, 72];
pub const PATTERNS: usize = 256;
pub const STREAMS: usize = 24;
const WEIGHT_BITS: u32 = 9;
const TRAINING_BLOCKS: usize = 12_000;

pub type Weights = [i16; TAPS.len()];

pub struct Window {
    codes: [u8; 216],
    curve: Curve,
}

pub struct Guess {
    pub code: u8,
    /// Which way is away from the surface: 1 or -1.
    pub outwards: i8,
    /// Differences that are likely to be alike share a stream.
    pub stream: usize,
}

impl Window {
    /// The blocks before `place` have to be known.
    pub fn before(field: &Field, place: UVec3) -> Self {
        let outside = field.blocks[OUTSIDE as usize][0];
        let mut codes = [outside; 216];
        for (code, offset) in codes.iter_mut().zip(cells_of(WINDOW)) {
            let sample = (place * SIDE + offset).as_ivec3() - 2;
            if offset.min_element() < 2 && sample.cmpge(IVec3::ZERO).all() {
                *code = field.code(sample.as_uvec3());
            }
        }
        Self { codes, curve: field.curve }
    }

    fn place(index: usize) -> usize {
        cell_index(cell_at(index, CUBE) + 2, WINDOW)
    }

    pub fn set(&mut self, index: usize, code: u8) {
        self.codes[Self::place(index)] = code;
    }

    /// In proportion to the distance.
    fn linear(&self, code: u8) -> i64 {
        let root = 2 * i64::from(code) - i64::from(self.curve.top());
        root * root.abs()
    }

    fn neighbours(&self, index: usize) -> (usize, [i64; TAPS.len()]) {
        let codes = TAPS.map(|back| self.codes[Self::place(index) - back]);
        let bit = |(tap, &code): (usize, &u8)| usize::from(self.curve.is_saturated(code)) << tap.min(7);
        (
            codes.iter().enumerate().map(bit).fold(0, |pattern, bit| pattern | bit),
            codes.map(|code| self.linear(code)),
        )
    }

    pub fn guess(&self, index: usize, weights: &[Weights]) -> Guess {
        let (pattern, neighbours) = self.neighbours(index);
        let top = i64::from(self.curve.top());
        let sum: i64 =
            neighbours.iter().zip(weights[pattern]).map(|(value, weight)| value * i64::from(weight)).sum();
        let root = (sum.abs() >> WEIGHT_BITS).isqrt();
        let steps = root.min(top) / 2;
        Guess {
            code: if sum < 0 { top / 2 - steps } else { top / 2 + 1 + steps } as u8,
            outwards: if sum < 0 { -1 } else { 1 },
            stream: (9 * root / top).min(11) as usize + 12 * usize::from(pattern & 127 != 0),
        }
    }
}

/// A saturated sample only says "at least this far", so it counts only while the guess falls short of it.
pub fn fit(field: &Field, places: &[UVec3]) -> Vec<Weights> {
    let mut examples = Vec::new();
    for (block, &place) in
        field.blocks[2..].iter().zip(places).step_by(places.len().div_ceil(TRAINING_BLOCKS).max(1))
    {
        let block: &Block = block;
        let mut window = Window::before(field, place);
        for (index, &code) in block.iter().enumerate() {
            let (pattern, neighbours) = window.neighbours(index);
            examples.push((pattern, neighbours.map(|value| value as f32), window.linear(code) as f64));
            window.set(index, code);
        }
    }
    let mut fitted = vec![[0.0; TAPS.len()]; PATTERNS];
    let band = f64::from(field.curve.top()).powi(2);
    for _ in 0..4 {
        let mut systems = vec![[[0.0; TAPS.len() + 1]; TAPS.len()]; PATTERNS];
        for &(pattern, neighbours, target) in &examples {
            let neighbours = neighbours.map(f64::from);
            let guess: f64 =
                neighbours.iter().zip(fitted[pattern]).map(|(value, weight)| value * weight).sum();
            let goal = if target.abs() == band && guess / target > 1.0 { guess } else { target };
            // Codes lie closer together near the surface, so a miss costs more there.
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

/// Gauss-Jordan. A little added to the diagonal makes it safe without pivoting.
fn solve(mut rows: [[f64; TAPS.len() + 1]; TAPS.len()]) -> [f64; TAPS.len()] {
    (0..TAPS.len()).for_each(|index| rows[index][index] += 0.01);
    for index in 0..TAPS.len() {
        let pivot = rows[index].map(|value| value / rows[index][index]);
        rows = rows.map(|row| std::array::from_fn(|column| row[column] - row[index] * pivot[column]));
        rows[index] = pivot;
    }
    rows.map(|row| row[TAPS.len()])
}
