//! Imports NumPy `.npy` arrays of shape `(z, y, x)`.

use anyhow::{Context, Result, bail, ensure};
use glam::{Mat3, Vec3Swizzles};
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::{
    header::size_from_dimensions,
    raster::{Raster, Samples, Scalar},
};
use crate::geometry::{cell_index, cells_of};

/// The npyz crate trusts a header's length, nesting and shape, so `parse` checks them first.
const MAX_HEADER_BYTES: usize = 4096;

pub fn parse(bytes: Vec<u8>) -> Result<Raster> {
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
    let mut rest = &bytes[..];
    let header = NpyHeader::from_reader(&mut rest).context("not a .npy file")?;
    let DType::Plain(dtype) = header.dtype() else { bail!("it holds records, and a label is one number") };
    let family = match dtype.type_char() {
        TypeChar::Uint | TypeChar::Bool => "uint",
        TypeChar::Int => "int",
        TypeChar::Float => "float",
        _ => bail!("its numbers are of the unknown type {dtype}"),
    };
    let scalar = Scalar::from_name(&format!("{family}{}", dtype.size_field().saturating_mul(8)))?;
    let start = bytes.len() - rest.len();
    let size = size_from_dimensions(header.shape().iter().rev().copied().collect())?;
    let mut samples =
        Samples::from_binary(bytes, start, size, scalar, dtype.endianness() == Endianness::Big)?;
    if header.order() == Order::Fortran {
        let sample_bytes = |cell: glam::UVec3| {
            &samples.bytes[scalar.bytes() * cell_index(cell.zyx(), size.zyx())..][..scalar.bytes()]
        };
        samples.bytes = cells_of(size).flat_map(sample_bytes).copied().collect();
    }
    Ok(Raster { size, samples, axes: Mat3::IDENTITY })
}
