//! Imports NRRD, with an attached or a detached header.

use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};
use glam::{Mat3, Vec3};

use super::{
    gzip::gunzip,
    header::{axes_from_spacing, header_lines, parse_numbers, size_from_dimensions},
    raster::{Raster, Samples, Scalar},
    source::Source,
};
use crate::geometry::cell_count;

pub fn parse(mut bytes: Vec<u8>, source: &mut Source) -> Result<Raster> {
    ensure!(
        header_lines(&bytes).next().is_some_and(|line| line.0.starts_with("NRRD")),
        "not a NRRD file: it does not begin with \"NRRD\""
    );
    let (mut fields, mut start) = (HashMap::new(), 0);
    for (line, end) in header_lines(&bytes) {
        start = end;
        match line.split_once(':') {
            _ if line.is_empty() => break,
            Some((name, value)) if !value.starts_with('=') => {
                fields.insert(name.to_lowercase().replace(' ', ""), value.trim().to_owned())
            }
            _ => None,
        };
    }
    let field = |name: &str| {
        fields
            .get(name)
            .map(|value| value.to_lowercase())
            .with_context(|| format!("its header has no `{name}`"))
    };
    let size = size_from_dimensions(parse_numbers(&field("sizes")?))?;
    let scalar = Scalar::from_name(&field("type")?)?;
    let sides = parse_numbers::<u64>(&field("sizes")?);
    let kinds = field("kinds").unwrap_or_default();
    let is_spatial = |kind: &str| ["domain", "space", "time", "list", "none", "???"].contains(&kind);
    if let Some((kind, _)) =
        kinds.split_whitespace().zip(&sides).find(|&(kind, &side)| side > 1 && !is_spatial(kind))
    {
        bail!("one of its axes is a {kind}, and a label is one number");
    }
    let mut spacings: Vec<f32> = parse_numbers(&field("spacings").unwrap_or_default());
    spacings.drain(..spacings.len().min(usize::from(sides.len() == 4 && !sides[1..].contains(&1))));
    if let Some(name) = fields.get("datafile") {
        (bytes, start) = (source.read_data_file(name)?, 0);
    }
    let skip = |name| {
        field(name)
            .map_or(Ok(0), |count| count.parse::<i64>())
            .with_context(|| format!("its `{name}` is not a number"))
    };
    start += header_lines(&bytes[start..]).take(skip("lineskip")? as usize).last().map_or(0, |line| line.1);
    let byte_skip = skip("byteskip")?;
    let length = cell_count(size) * scalar.bytes();
    let is_big_endian = scalar.bytes() > 1 && field("endian").is_ok_and(|order| order == "big");
    let binary = |bytes: Vec<u8>, start: usize| {
        let start = if byte_skip < 0 {
            bytes.len().saturating_sub(length).max(start)
        } else {
            start.saturating_add(byte_skip as usize)
        };
        Samples::from_binary(bytes, start, size, scalar, is_big_endian)
    };
    let samples = match field("encoding")?.as_str() {
        "raw" => binary(bytes, start),
        "gzip" | "gz" => binary(gunzip(&bytes[start..], length as u64 + (1 << 20))?, 0),
        "ascii" | "text" | "txt" => Samples::from_text(&String::from_utf8_lossy(&bytes[start..]), size, 0, 1),
        other => bail!("its encoding is {other}; voxreel reads raw, gzip and ascii"),
    }?;
    let axes = match <[f32; 9]>::try_from(parse_numbers(&field("spacedirections").unwrap_or_default())) {
        Ok(directions) => to_ras(&field("space").unwrap_or_default()) * Mat3::from_cols_array(&directions),
        Err(_) => axes_from_spacing(&spacings),
    };
    Ok(Raster { size, samples, axes })
}

/// The transform from an NRRD `space` to right-anterior-superior (RAS), which is also NIfTI's space.
fn to_ras(space: &str) -> Mat3 {
    Mat3::from_diagonal(match space.trim_end_matches("-time") {
        "left-posterior-superior" | "lps" | "scanner-xyz" => Vec3::new(-1.0, -1.0, 1.0),
        "left-anterior-superior" | "las" | "3d-left-handed" => Vec3::new(-1.0, 1.0, 1.0),
        _ => Vec3::ONE,
    })
}
