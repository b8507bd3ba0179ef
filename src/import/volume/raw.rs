//! Imports raw volumes, which have no header. The options give their size and scalar type.

use anyhow::{Context, Result, bail};
use glam::Mat3;

use super::{
    options::Options,
    raster::{Raster, Samples},
};
use crate::{
    geometry::{cell_count, dense_size},
    import::scalar::Scalar,
};

pub fn parse(bytes: Vec<u8>, options: &Options) -> Result<Raster> {
    let size = dense_size(options.dims.context("a raw volume needs its size, such as --dims 256x256x128")?)?;
    let count = cell_count(size);
    let scalar = options.scalar.unwrap_or(if bytes.len() == 2 * count { Scalar::U16 } else { Scalar::U8 });
    if bytes.len() != count * scalar.bytes() {
        bail!(
            "it has {} bytes, but {count} cells of {scalar:?} take {}; check --dims and --scalar",
            bytes.len(),
            count * scalar.bytes()
        );
    }
    Ok(Raster {
        size,
        samples: Samples::from_binary(bytes, 0, size, scalar, options.big_endian)?,
        axes: Mat3::IDENTITY,
    })
}
