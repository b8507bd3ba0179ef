//! Imports single-file NIfTI-1.

use anyhow::{Context, Result, ensure};
use glam::{Mat3, Quat, Vec3};
use nifti::{Endianness, NiftiHeader};

use super::{
    header::{axes_from_spacing, size_from_dimensions},
    raster::{Raster, Samples, Scalar},
};

const HEADER_BYTES: f32 = 348.0;

pub fn parse(bytes: Vec<u8>) -> Result<Raster> {
    let header = NiftiHeader::from_reader(&bytes[..]).context("not a NIfTI-1 file")?;
    let size =
        size_from_dimensions(header.dim().context("its header")?.iter().map(|&side| side.into()).collect())?;
    let scalar = Scalar::from_name(&format!("{:?}", header.data_type().context("its header")?))?;
    ensure!(header.vox_offset >= HEADER_BYTES, "its header puts the data at byte {}", header.vox_offset);
    let mut samples = Samples::from_binary(
        bytes,
        header.vox_offset as usize,
        size,
        scalar,
        header.endianness == Endianness::Big,
    )?;
    if header.scl_slope.is_normal() && (header.scl_slope, header.scl_inter) != (1.0, 0.0) {
        samples = samples.map(|value| value * header.scl_slope + header.scl_inter);
    }
    Ok(Raster { size, samples, axes: axes(&header) })
}

/// A cell's edge vectors, by the best of the standard's three methods that the header has: the sform matrix,
/// the qform quaternion, or `pixdim` alone.
fn axes(header: &NiftiHeader) -> Mat3 {
    let spacing = axes_from_spacing(&header.pixdim.map(f32::abs)[1..]);
    if header.sform_code > 0 {
        let [x, y, z] = [header.srow_x, header.srow_y, header.srow_z].map(|row| Vec3::from_slice(&row));
        Mat3::from_cols(x, y, z).transpose()
    } else if header.qform_code > 0 {
        let axis = Vec3::new(header.quatern_b, header.quatern_c, header.quatern_d);
        let rotation =
            Quat::from_vec4(axis.extend((1.0 - axis.length_squared()).max(0.0).sqrt()).normalize());
        Mat3::from_quat(rotation)
            * spacing
            * Mat3::from_diagonal(Vec3::new(1.0, 1.0, if header.pixdim[0] < 0.0 { -1.0 } else { 1.0 }))
    } else {
        spacing
    }
}
