//! Import options that supply or override the metadata of a volume file.

use anyhow::{Context, Result, ensure};
use glam::UVec3;

use crate::{
    errors::InvalidOption,
    import::{orientation::Up, scalar::Scalar},
};

/// `LoadOptions` documents each field.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    pub dims: Option<[u64; 3]>,
    pub scalar: Option<Scalar>,
    pub big_endian: bool,
    pub levels: Option<u32>,
    pub up: Option<Up>,
    pub spacing: Option<[f32; 3]>,
    pub relief: Option<u32>,
    pub threshold: Option<f64>,
}

impl Options {
    /// Refuses the options that describe a raw file, unless the file is one.
    pub(super) fn check_raw(&self, is_raw: bool) -> Result<()> {
        ensure!(
            is_raw || self.scalar.is_none() && !self.big_endian,
            InvalidOption("--scalar and --big-endian are only for raw files".into())
        );
        Ok(())
    }

    pub(super) fn check_size(&self, size: UVec3) -> Result<()> {
        ensure!(
            self.dims.is_none_or(|dims| dims == size.to_array().map(u64::from)),
            InvalidOption(format!("--dims differs from the size that it states, {size}"))
        );
        Ok(())
    }

    pub(super) fn refuse_relief(&self) -> Result<()> {
        ensure!(self.relief.is_none(), InvalidOption("--relief is only for elevation rasters".into()));
        Ok(())
    }
}

/// Parses three numbers, as in `256x256x128` or `[1, 1, 2.5]`.
pub fn triple<T: std::str::FromStr>(text: &str) -> Result<[T; 3]> {
    let numbers =
        text.trim_matches(['[', ']']).split(['x', 'X', '×', ',']).map(|part| part.trim().parse().ok());
    numbers
        .collect::<Option<Vec<T>>>()
        .and_then(|all| all.try_into().ok())
        .context("it looks like 256x256x128")
}
