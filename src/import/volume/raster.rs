//! A grid of samples as a file stores them, in any scalar type.

use std::fmt;

use anyhow::{Context, Result, ensure};
use glam::{Mat3, UVec3, Vec3Swizzles};

use crate::{
    geometry::{cell_count, cell_index, cells_of},
    import::scalar::Scalar,
};

/// GDAL marks missing data with values near the limits of a float.
const NO_DATA_MAGNITUDE: f64 = 1e30;
const SRTM_NO_DATA: f64 = -32_768.0;
const SGEMS_NO_DATA: f64 = -9_966_699.0;

/// The error for a file with too little data. Both counts are in bytes.
#[derive(Debug)]
pub struct Truncated {
    pub needed: usize,
    present: usize,
}

impl fmt::Display for Truncated {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "the file is cut short: its cells need {} bytes, and there are {}",
            self.needed, self.present
        )
    }
}

/// A file's grid of samples, before they are converted to labels or heights.
pub struct Raster {
    pub size: UVec3,
    pub samples: Samples,
    /// The columns are a cell's three edge vectors, in a space where z is up.
    pub axes: Mat3,
}

/// One scalar for each cell, with x varying fastest.
pub struct Samples {
    pub scalar: Scalar,
    /// Little-endian.
    pub bytes: Vec<u8>,
}

impl Samples {
    /// Takes the binary samples that begin at byte `start`. It fails if there is too little data, or far too
    /// much.
    pub fn from_binary(
        mut bytes: Vec<u8>,
        start: usize,
        size: UVec3,
        scalar: Scalar,
        is_big_endian: bool,
    ) -> Result<Self> {
        let needed = cell_count(size) * scalar.bytes();
        check_length(bytes.len().saturating_sub(start), needed)?;
        bytes.drain(..start);
        bytes.truncate(needed);
        if is_big_endian {
            bytes.chunks_exact_mut(scalar.bytes()).for_each(<[u8]>::reverse);
        }
        Ok(Self { scalar, bytes })
    }

    /// Parses the samples from text. It takes every `stride`th word, starting at word `first`.
    pub fn from_text(text: &str, size: UVec3, first: usize, stride: usize) -> Result<Self> {
        let mut bytes = Vec::new();
        for word in text
            .split([' ', '\t', '\n', '\r', ','])
            .filter(|word| !word.is_empty())
            .skip(first)
            .step_by(stride)
            .take(cell_count(size))
        {
            let number: f32 = word.parse().ok().with_context(|| format!("{word:.40} is not a number"))?;
            bytes.extend(number.to_le_bytes());
        }
        ensure!(
            bytes.len() / 4 == cell_count(size),
            "the file is cut short: it has {} of {} numbers",
            bytes.len() / 4,
            cell_count(size)
        );
        Ok(Self { scalar: Scalar::F32, bytes })
    }

    pub fn map(&self, convert: impl Fn(f32) -> f32) -> Self {
        let converted = |index| convert(self.get(index) as f32).to_le_bytes();
        Self {
            scalar: Scalar::F32,
            bytes: (0..self.bytes.len() / self.scalar.bytes()).flat_map(converted).collect(),
        }
    }

    /// Applies a slope and an intercept, if there are any.
    pub fn scaled(self, scaling: Option<[f32; 2]>) -> Self {
        let Some([slope, intercept]) = scaling else { return self };
        self.map(|value| value * slope + intercept)
    }

    /// Reorders samples in which z varies fastest and x slowest.
    pub fn transposed(self, size: UVec3) -> Self {
        let (width, mut bytes) = (self.scalar.bytes(), Vec::with_capacity(self.bytes.len()));
        for cell in cells_of(size) {
            bytes.extend_from_slice(&self.bytes[width * cell_index(cell.zyx(), size.zyx())..][..width]);
        }
        Self { bytes, ..self }
    }

    /// The sample at `index`, if it is data.
    #[inline]
    pub fn value(&self, index: usize) -> Option<f64> {
        Some(self.get(index)).filter(|&value| is_data(value))
    }

    #[inline]
    fn get(&self, index: usize) -> f64 {
        let mut value = [0.0];
        self.decode(index, &mut value);
        value[0]
    }

    /// Fills `values` with the samples from the index `start` on, whether they are data or not.
    #[inline]
    pub fn decode(&self, start: usize, values: &mut [f64]) {
        let bytes = self.scalar.bytes();
        self.scalar.decode(&self.bytes[start * bytes..], bytes, false, values);
    }
}

/// False for NaN, and for the no-data values of GDAL, SRTM and SGeMS.
#[inline]
pub fn is_data(value: f64) -> bool {
    value.abs() < NO_DATA_MAGNITUDE && value != SRTM_NO_DATA && value != SGEMS_NO_DATA
}

/// Fails if there are too few bytes of samples, or far too many.
pub fn check_length(present: usize, needed: usize) -> Result<()> {
    ensure!(present >= needed, Truncated { needed, present });
    ensure!(
        present < 2 * needed + 64,
        "it has {present} bytes of data, and its header accounts for only {needed}"
    );
    Ok(())
}
