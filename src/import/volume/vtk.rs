//! Legacy VTK files of structured points. The first array is read.

use anyhow::{Context, Result, bail, ensure};

use super::{Numbers, Raster, Scalar, lines, list, size_of_sides, spaced};
use crate::geometry::cell_count;

/// Bytes, which text has as shares of 255.
const COLORS: &str = "colours";

pub fn parse(mut bytes: Vec<u8>) -> Result<Raster> {
    let mut header = lines(&bytes);
    ensure!(
        header.next().is_some_and(|line| line.0.to_lowercase().starts_with("# vtk")),
        "not a legacy VTK file: it does not begin with \"# vtk\""
    );
    let mut is_binary = false;
    let mut sides = Vec::<u64>::new();
    let mut spacing = Vec::new();
    let mut owner = None;
    let mut array = None;
    // The second line is a title.
    let mut header = header.skip(1).map(|(line, end)| (line.to_lowercase(), end));
    while let (None, Some((line, end))) = (&array, header.next()) {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["binary"] => is_binary = true,
            ["dataset", kind] if kind != "structured_points" => {
                bail!("it holds {kind}, and a volume is structured_points")
            }
            ["dimensions", ..] => sides = list(&line),
            ["spacing" | "aspect_ratio", ..] => spacing = list(&line),
            ["cell_data" | "point_data", _] => owner = Some(line.clone()),
            ["scalars", _, kind] | ["scalars", _, kind, "1"] => {
                let table =
                    header.find(|next| !next.0.is_empty()).filter(|next| next.0.starts_with("lookup_table"));
                array = Some((kind.to_owned(), table.map_or(end, |next| next.1)));
            }
            ["color_scalars", _, "1"] => array = Some((COLORS.into(), end)),
            ["scalars" | "color_scalars" | "vectors", ..] => {
                bail!("its first array is not one number for each cell")
            }
            // An array of a field.
            [_, "1", _, kind] if owner.is_some() && Scalar::named(kind).is_ok() => {
                array = Some((kind.to_owned(), end))
            }
            _ => {}
        }
    }
    drop(header);
    if owner.is_some_and(|owner| owner.starts_with("cell")) {
        sides.iter_mut().for_each(|side| *side = side.saturating_sub(1).max(1));
    }
    let (kind, start) = array.context("it has no SCALARS")?;
    let size = size_of_sides(sides).context("its DIMENSIONS")?;
    let numbers = if is_binary {
        let scalar = if kind == COLORS { Scalar::U8 } else { Scalar::named(&kind)? };
        // More arrays may follow.
        bytes.truncate(start + cell_count(size) * scalar.bytes());
        Numbers::binary(bytes, start, size, scalar, true)?
    } else {
        let numbers = Numbers::text(&String::from_utf8_lossy(&bytes[start..]), size, 0, 1)?;
        if kind == COLORS { numbers.map(|share| (255.0 * share).round()) } else { numbers }
    };
    Ok(Raster { size, numbers, axes: spaced(&spacing) })
}
