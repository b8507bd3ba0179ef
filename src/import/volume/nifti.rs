//! NIfTI-1, in one file.

use anyhow::{Context, Result, ensure};
use glam::{Mat3, Quat, Vec3};
use nifti::{Endianness, NiftiHeader};

use super::{Numbers, Raster, Scalar, size_of_sides, spaced};

pub fn parse(bytes: Vec<u8>) -> Result<Raster> {
    let header = NiftiHeader::from_reader(&bytes[..]).context("not a NIfTI-1 file")?;
    let size = size_of_sides(header.dim().context("its header")?.iter().map(|&side| side.into()).collect())?;
    let scalar = Scalar::named(&format!("{:?}", header.data_type().context("its header")?))?;
    ensure!(header.vox_offset >= 348.0, "its header puts the data at byte {}", header.vox_offset);
    let mut numbers = Numbers::binary(
        bytes,
        header.vox_offset as usize,
        size,
        scalar,
        header.endianness == Endianness::Big,
    )?;
    if header.scl_slope.is_normal() && (header.scl_slope, header.scl_inter) != (1.0, 0.0) {
        numbers = numbers.map(|value| value * header.scl_slope + header.scl_inter);
    }
    Ok(Raster { size, numbers, axes: axes(&header) })
}

/// By the standard's three methods, from the last to the first.
fn axes(header: &NiftiHeader) -> Mat3 {
    let spacing = spaced(&header.pixdim.map(f32::abs)[1..]);
    if header.sform_code > 0 {
        let [x, y, z] = [header.srow_x, header.srow_y, header.srow_z].map(|row| Vec3::from_slice(&row));
        Mat3::from_cols(x, y, z).transpose()
    } else if header.qform_code > 0 {
        let axis = Vec3::new(header.quatern_b, header.quatern_c, header.quatern_d);
        let turn = Quat::from_vec4(axis.extend((1.0 - axis.length_squared()).max(0.0).sqrt()).normalize());
        Mat3::from_quat(turn)
            * spacing
            * Mat3::from_diagonal(Vec3::new(1.0, 1.0, if header.pixdim[0] < 0.0 { -1.0 } else { 1.0 }))
    } else {
        spacing
    }
}
