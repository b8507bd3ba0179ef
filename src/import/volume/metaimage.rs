//! Imports MetaImage: `.mha`, and `.mhd` with its data in a separate file.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use glam::Mat3;

use super::{
    gzip::gunzip,
    header::{axes_from_spacing, header_lines, parse_numbers, size_from_dimensions},
    raster::{Raster, Samples},
    source::Source,
};
use crate::{files, geometry::cell_count, import::scalar::Scalar};

pub fn parse(mut bytes: Vec<u8>, source: &mut Source) -> Result<Raster> {
    // A detached header is all text, and may have been saved in any encoding.
    if files::extension(source.path) == "mhd"
        && !bytes.windows(5).any(|word| word.eq_ignore_ascii_case(b"local"))
    {
        bytes = files::decode_text(&bytes).into();
    }
    let (mut fields, mut start) = (HashMap::new(), 0);
    for (line, end) in header_lines(&bytes) {
        fields.extend(
            line.split_once('=').map(|(name, value)| (name.trim().to_lowercase(), value.trim().to_owned())),
        );
        start = end;
        if fields.contains_key("elementdatafile") {
            break;
        }
    }
    let first_field =
        |names: &[&str]| names.iter().find_map(|name| fields.get(&name.to_lowercase())).map(String::as_str);
    let field = |name: &str| {
        first_field(&[name]).with_context(|| format!("not a MetaImage header: it has no {name}"))
    };
    let flag = |names: &[&str]| first_field(names).map(|value| value.starts_with(['T', 't', '1']));
    let size = size_from_dimensions(parse_numbers(field("DimSize")?))?;
    // `MET_LONG` and `MET_ULONG` have 32 bits.
    let scalar = Scalar::from_name(
        &field("ElementType")?.to_lowercase().replace("long_long", "int64").replace("long", "int"),
    )?;
    ensure!(
        first_field(&["ElementNumberOfChannels"]).is_none_or(|count| count == "1"),
        "it has several channels, and a label is one number"
    );
    if !field("ElementDataFile")?.eq_ignore_ascii_case("local") {
        (bytes, start) = (source.read_data_file(field("ElementDataFile")?)?, 0);
    }
    let length = cell_count(size) * scalar.bytes();
    start = match first_field(&["HeaderSize"])
        .map_or(Ok(0), str::parse::<i64>)
        .context("its HeaderSize is not a number")?
    {
        ..0 => bytes.len().saturating_sub(length).max(start),
        header_size => start.max(header_size as usize).min(bytes.len()),
    };
    if flag(&["CompressedData"]) == Some(true) {
        (bytes, start) = (gunzip(&bytes[start..], length as u64)?, 0);
    }
    let samples = match flag(&["BinaryData"]) {
        Some(false) => Samples::from_text(&String::from_utf8_lossy(&bytes[start..]), size, 0, 1),
        _ => Samples::from_binary(
            bytes,
            start,
            size,
            scalar,
            flag(&["BinaryDataByteOrderMSB", "ElementByteOrderMSB"]) == Some(true),
        ),
    }?;
    let rotation = <[f32; 9]>::try_from(parse_numbers(
        first_field(&["TransformMatrix", "Orientation", "Rotation"]).unwrap_or_default(),
    ));
    // The matrix is in ITK's LPS space, whose x and y are the opposites of NIfTI's. An identity matrix is
    // taken to mean that the file states no orientation.
    let rotation = rotation.ok().filter(|rotation| *rotation != Mat3::IDENTITY.to_cols_array());
    let from_lps = Mat3::from_diagonal(glam::vec3(-1.0, -1.0, 1.0));
    let spacing = axes_from_spacing(&parse_numbers(
        first_field(&["ElementSpacing", "ElementSize"]).unwrap_or_default(),
    ));
    Ok(Raster {
        size,
        samples,
        axes: rotation.map_or(Mat3::IDENTITY, |rotation| from_lps * Mat3::from_cols_array(&rotation))
            * spacing,
    })
}
