//! Imports legacy VTK files with a `STRUCTURED_POINTS` dataset. Only the first array is read.

use anyhow::{Context, Result, bail, ensure};

use super::{
    header::{axes_from_spacing, header_lines, parse_numbers, size_from_dimensions},
    raster::{Raster, Samples},
};
use crate::{geometry::cell_count, import::scalar::Scalar};

/// Stands in for the type of a `COLOR_SCALARS` array: bytes in binary files, and fractions of 255 in ASCII
/// ones.
const COLOR_SCALARS: &str = "colours";

pub fn parse(mut bytes: Vec<u8>) -> Result<Raster> {
    let mut header = header_lines(&bytes);
    ensure!(
        header.next().is_some_and(|line| line.0.to_lowercase().starts_with("# vtk")),
        "not a legacy VTK file: it does not begin with \"# vtk\""
    );
    let mut is_binary = false;
    let mut dimensions = Vec::<u64>::new();
    let mut spacing = Vec::new();
    let mut attribute_section = None;
    let mut array = None;
    // The second line is a title.
    let mut header = header.skip(1).map(|(line, end)| (line.to_lowercase(), end));
    while let (None, Some((line, end))) = (&array, header.next()) {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["binary"] => is_binary = true,
            ["dataset", kind] if kind != "structured_points" => {
                bail!("it holds {kind}, and a volume is structured_points")
            }
            ["dimensions", ..] => dimensions = parse_numbers(&line),
            ["spacing" | "aspect_ratio", ..] => spacing = parse_numbers(&line),
            ["cell_data" | "point_data", _] => attribute_section = Some(line.clone()),
            ["scalars", _, kind] | ["scalars", _, kind, "1"] => {
                let table =
                    header.find(|next| !next.0.is_empty()).filter(|next| next.0.starts_with("lookup_table"));
                array = Some((kind.to_owned(), table.map_or(end, |next| next.1)));
            }
            ["color_scalars", _, "1"] => array = Some((COLOR_SCALARS.into(), end)),
            ["scalars" | "color_scalars" | "vectors", ..] => {
                bail!("its first array is not one number for each cell")
            }
            // An array inside a `FIELD` block: its name, components, tuples and type.
            [_, "1", _, kind] if attribute_section.is_some() && Scalar::from_name(kind).is_ok() => {
                array = Some((kind.to_owned(), end))
            }
            _ => {}
        }
    }
    drop(header);
    // `DIMENSIONS` counts points, and there is one cell fewer along each axis.
    if attribute_section.is_some_and(|attribute_section| attribute_section.starts_with("cell")) {
        dimensions.iter_mut().for_each(|side| *side = side.saturating_sub(1).max(1));
    }
    let (kind, start) = array.context("it has no SCALARS")?;
    let size = size_from_dimensions(dimensions).context("its DIMENSIONS")?;
    let samples = if is_binary {
        let scalar = if kind == COLOR_SCALARS { Scalar::U8 } else { Scalar::from_name(&kind)? };
        // More arrays may follow.
        bytes.truncate(start + cell_count(size) * scalar.bytes());
        Samples::from_binary(bytes, start, size, scalar, true)?
    } else {
        let samples = Samples::from_text(&String::from_utf8_lossy(&bytes[start..]), size, 0, 1)?;
        if kind == COLOR_SCALARS { samples.map(|fraction| (255.0 * fraction).round()) } else { samples }
    };
    Ok(Raster { size, samples, axes: axes_from_spacing(&spacing) })
}
