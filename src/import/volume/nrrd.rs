//! NRRD, with its data attached or in a file beside it.

use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};
use glam::{Mat3, Vec3};

use super::{Numbers, Raster, Scalar, Source, gunzip, lines, list, size_of_sides, spaced};
use crate::geometry::cell_count;

pub fn parse(mut bytes: Vec<u8>, source: &mut Source) -> Result<Raster> {
    ensure!(
        lines(&bytes).next().is_some_and(|line| line.0.starts_with("NRRD")),
        "not a NRRD file: it does not begin with \"NRRD\""
    );
    let (mut fields, mut start) = (HashMap::new(), 0);
    for (line, end) in lines(&bytes) {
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
    let size = size_of_sides(list(&field("sizes")?))?;
    let scalar = Scalar::named(&field("type")?)?;
    let sides = list::<u64>(&field("sizes")?);
    let kinds = field("kinds").unwrap_or_default();
    let is_spatial = |kind: &str| ["domain", "space", "time", "list", "none", "???"].contains(&kind);
    if let Some((kind, _)) =
        kinds.split_whitespace().zip(&sides).find(|&(kind, &side)| side > 1 && !is_spatial(kind))
    {
        bail!("one of its axes is a {kind}, and a label is one number");
    }
    let mut spacings: Vec<f32> = list(&field("spacings").unwrap_or_default());
    spacings.drain(..spacings.len().min(usize::from(sides.len() == 4 && !sides[1..].contains(&1))));
    if let Some(name) = fields.get("datafile") {
        (bytes, start) = (source.companion(name)?, 0);
    }
    let skip = |name| {
        field(name)
            .map_or(Ok(0), |count| count.parse::<i64>())
            .with_context(|| format!("its `{name}` is not a number"))
    };
    start += lines(&bytes[start..]).take(skip("lineskip")? as usize).last().map_or(0, |line| line.1);
    let skipped = skip("byteskip")?;
    let length = cell_count(size) * scalar.bytes();
    let is_big_endian = scalar.bytes() > 1 && field("endian").is_ok_and(|order| order == "big");
    let binary = |bytes: Vec<u8>, start: usize| {
        let start = if skipped < 0 {
            bytes.len().saturating_sub(length).max(start)
        } else {
            start.saturating_add(skipped as usize)
        };
        Numbers::binary(bytes, start, size, scalar, is_big_endian)
    };
    let numbers = match field("encoding")?.as_str() {
        "raw" => binary(bytes, start),
        "gzip" | "gz" => binary(gunzip(&bytes[start..], length as u64 + (1 << 20))?, 0),
        "ascii" | "text" | "txt" => Numbers::text(&String::from_utf8_lossy(&bytes[start..]), size, 0, 1),
        other => bail!("its encoding is {other}; voxreel reads raw, gzip and ascii"),
    }?;
    let axes = match <[f32; 9]>::try_from(list(&field("spacedirections").unwrap_or_default())) {
        Ok(directions) => to_ras(&field("space").unwrap_or_default()) * Mat3::from_cols_array(&directions),
        Err(_) => spaced(&spacings),
    };
    Ok(Raster { size, numbers, axes })
}

/// To right, anterior and superior, which NIfTI has too.
fn to_ras(space: &str) -> Mat3 {
    Mat3::from_diagonal(match space.trim_end_matches("-time") {
        "left-posterior-superior" | "lps" | "scanner-xyz" => Vec3::new(-1.0, -1.0, 1.0),
        "left-anterior-superior" | "las" | "3d-left-handed" => Vec3::new(-1.0, 1.0, 1.0),
        _ => Vec3::ONE,
    })
}
