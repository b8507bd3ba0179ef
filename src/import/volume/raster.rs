//! A grid of samples as a file stores them, in any scalar type.

use std::fmt;

use anyhow::{Context, Result, ensure};
use glam::{Mat3, UVec3};
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::geometry::cell_count;

/// GDAL marks missing data with values near the limits of a float.
const NO_DATA_MAGNITUDE: f64 = 1e30;
const SRTM_NO_DATA: f64 = -32_768.0;
const SGEMS_NO_DATA: f64 = -9_966_699.0;

/// The type of a volume's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Scalar {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
}

impl Scalar {
    /// Parses a type's name as NRRD, MetaImage or VTK spell it.
    pub(super) fn from_name(name: &str) -> Result<Self> {
        let normalised = name
            .to_lowercase()
            .replace("met_", "")
            .replace("vtktype", "")
            .replace("unsigned", "u")
            .replace("signed", "");
        Ok(match normalised.trim_end_matches("_t").replace([' ', '_'], "").as_str() {
            "uchar" | "uint8" => Self::U8,
            "char" | "int8" => Self::I8,
            "ushort" | "ushortint" | "uint16" => Self::U16,
            "short" | "shortint" | "int16" => Self::I16,
            "uint" | "uint32" => Self::U32,
            "int" | "int32" => Self::I32,
            "ulong" | "ulonglong" | "ulonglongint" | "uint64" => Self::U64,
            "long" | "longlong" | "longlongint" | "int64" => Self::I64,
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => anyhow::bail!("its numbers are of the unknown type {name:?}"),
        })
    }

    pub(super) fn bytes(self) -> usize {
        [1, 1, 2, 2, 4, 4, 8, 8, 4, 8][self as usize]
    }
}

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
        let present = bytes.len().saturating_sub(start);
        ensure!(present >= needed, Truncated { needed, present });
        ensure!(
            present < 2 * needed + 64,
            "it has {present} bytes of data, and its header accounts for only {needed}"
        );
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

    /// The sample at `index`, or `None` if it is NaN or one of the no-data values of GDAL, SRTM or SGeMS.
    #[inline]
    pub fn value(&self, index: usize) -> Option<f64> {
        Some(self.get(index)).filter(|&value| {
            value.abs() < NO_DATA_MAGNITUDE && value != SRTM_NO_DATA && value != SGEMS_NO_DATA
        })
    }

    #[inline]
    fn get(&self, index: usize) -> f64 {
        macro_rules! read {
            ($type:ty) => {
                <$type>::from_le_bytes(self.bytes.as_chunks().0[index]) as f64
            };
        }
        match self.scalar {
            Scalar::U8 => read!(u8),
            Scalar::I8 => read!(i8),
            Scalar::U16 => read!(u16),
            Scalar::I16 => read!(i16),
            Scalar::U32 => read!(u32),
            Scalar::I32 => read!(i32),
            Scalar::U64 => read!(u64),
            Scalar::I64 => read!(i64),
            Scalar::F32 => read!(f32),
            Scalar::F64 => read!(f64),
        }
    }
}
