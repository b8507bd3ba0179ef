//! Imports NumPy `.npy` arrays of shape `(z, y, x)` or `(t, z, y, x)`.

use anyhow::{Context, Result, bail, ensure};
use glam::Mat3;
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::{
    header::size_from_dimensions,
    raster::{Raster, Samples},
    series::Series,
    storage::Location,
};
use crate::import::scalar::Scalar;

/// The npyz crate trusts a header's length, nesting and shape, so `parse_header` checks them first.
const MAX_HEADER_BYTES: usize = 4096;

struct Header {
    shape: Vec<u64>,
    scalar: Scalar,
    is_big_endian: bool,
    /// Whether the first axis of the shape varies fastest.
    is_fortran: bool,
    start: usize,
}

pub fn parse(bytes: Vec<u8>) -> Result<Raster> {
    let Header { shape, scalar, is_big_endian, is_fortran, start } = parse_header(&bytes)?;
    let size = size_from_dimensions(shape.into_iter().rev().collect())?;
    let samples = Samples::from_binary(bytes, start, size, scalar, is_big_endian)?;
    Ok(Raster {
        size,
        samples: if is_fortran { samples.transposed(size) } else { samples },
        axes: Mat3::IDENTITY,
    })
}

pub fn series(head: &[u8]) -> Result<Option<Series>> {
    let Header { mut shape, scalar, is_big_endian, is_fortran, start } = parse_header(head)?;
    // Machine-learning tools add an axis for a single channel.
    if let Some(channel) = shape.iter().rposition(|&side| side == 1).filter(|_| shape.len() == 5) {
        shape.remove(channel);
    }
    if !is_fortran {
        shape.reverse();
    }
    Ok(shape.try_into().ok().map(|sides| Series {
        sides,
        time_axis: if is_fortran { 0 } else { 3 },
        is_z_fastest: is_fortran,
        scalar,
        is_big_endian,
        scaling: None,
        axes: Mat3::IDENTITY,
        location: Location::at(start as u64),
    }))
}

fn parse_header(bytes: &[u8]) -> Result<Header> {
    let text = bytes.get(10..).unwrap_or_default().split(|&byte| byte == b'\n').next().unwrap_or_default();
    let is_simple = text.iter().filter(|byte| b"([{".contains(byte)).count() <= 2
        && text.iter().filter(|byte| byte.is_ascii_digit()).count() < 20;
    let is_short = matches!(
        bytes[..],
        [_, _, _, _, _, _, 1, _, _, ..16, ..] | [_, _, _, _, _, _, _, _, _, ..16, 0, 0, ..]
    );
    ensure!(
        is_short && is_simple && text.len() < MAX_HEADER_BYTES,
        "not a .npy file of plain numbers, or one that is too large"
    );
    let mut rest = bytes;
    let header = NpyHeader::from_reader(&mut rest).context("not a .npy file")?;
    let DType::Plain(dtype) = header.dtype() else { bail!("it holds records, and a label is one number") };
    let family = match dtype.type_char() {
        TypeChar::Uint | TypeChar::Bool => "uint",
        TypeChar::Int => "int",
        TypeChar::Float => "float",
        _ => bail!("its numbers are of the unknown type {dtype}"),
    };
    let scalar = Scalar::from_name(&format!("{family}{}", dtype.size_field().saturating_mul(8)))?;
    Ok(Header {
        shape: header.shape().into(),
        scalar,
        is_big_endian: dtype.endianness() == Endianness::Big,
        is_fortran: header.order() == Order::Fortran,
        start: bytes.len() - rest.len(),
    })
}
