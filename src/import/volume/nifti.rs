//! Imports single-file NIfTI-1.

use anyhow::{Context, Result, ensure};
use glam::{Mat3, Quat, Vec3};
use nifti::{Endianness, NiftiHeader};

use super::{
    header::{axes_from_spacing, size_from_dimensions},
    raster::{Raster, Samples},
    series::Series,
    storage::Location,
};
use crate::import::scalar::Scalar;

const HEADER_BYTES: f32 = 348.0;

pub fn parse(bytes: Vec<u8>) -> Result<Raster> {
    let (header, sides, scalar) = parse_header(&bytes)?;
    let size = size_from_dimensions(sides)?;
    let is_big_endian = header.endianness == Endianness::Big;
    let samples = Samples::from_binary(bytes, header.vox_offset as usize, size, scalar, is_big_endian)?;
    Ok(Raster { size, samples: samples.scaled(scaling(&header)), axes: axes(&header) })
}

/// Time is the fourth dimension. Any after it are the components of a cell.
pub fn series(head: &[u8]) -> Result<Option<Series>> {
    let (header, sides, scalar) = parse_header(head)?;
    let sides = sides.split_first_chunk().filter(|(_, components)| components.iter().all(|&side| side == 1));
    Ok(sides.map(|(&sides, _)| Series {
        sides,
        time_axis: 3,
        is_z_fastest: false,
        scalar,
        is_big_endian: header.endianness == Endianness::Big,
        scaling: scaling(&header),
        axes: axes(&header),
        location: Location::at(header.vox_offset as u64),
    }))
}

/// The header, with the lengths of its dimensions and the type of its numbers.
fn parse_header(bytes: &[u8]) -> Result<(NiftiHeader, Vec<u64>, Scalar)> {
    let header = NiftiHeader::from_reader(bytes).context("not a NIfTI-1 file")?;
    let sides = header.dim().context("its header")?.iter().map(|&side| side.into()).collect();
    let scalar = Scalar::from_name(&format!("{:?}", header.data_type().context("its header")?))?;
    ensure!(header.vox_offset >= HEADER_BYTES, "its header puts the data at byte {}", header.vox_offset);
    Ok((header, sides, scalar))
}

fn scaling(header: &NiftiHeader) -> Option<[f32; 2]> {
    Some([header.scl_slope, header.scl_inter])
        .filter(|&scaling| scaling[0].is_normal() && scaling != [1.0, 0.0])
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
