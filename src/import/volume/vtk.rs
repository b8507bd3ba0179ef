//! Legacy VTK files of structured points. The first array is read.

use anyhow::{Context, Result, bail, ensure};

use super::{Numbers, Raster, Scalar, lines, list, size_of_sides, spaced};

pub fn parse(bytes: Vec<u8>) -> Result<Raster> {
    let mut header = lines(&bytes);
    ensure!(
        header.next().is_some_and(|line| line.0.to_lowercase().starts_with("# vtk")),
        "not a legacy VTK file: it does not begin with \"# vtk\""
    );
    let (mut is_binary, mut sides, mut spacing, mut array) = (false, Vec::<u64>::new(), Vec::new(), None);
    // The second line is a title.
    let mut header = header.skip(1).map(|(line, end)| (line.to_lowercase(), end));
    while let (None, Some((line, end))) = (&array, header.next()) {
        array = match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["binary"] => {
                is_binary = true;
                None
            }
            ["dataset", kind] if kind != "structured_points" => {
                bail!("it holds {kind}, and a volume is structured_points")
            }
            ["dimensions", ..] => {
                sides = list(&line);
                None
            }
            ["spacing" | "aspect_ratio", ..] => {
                spacing = list(&line);
                None
            }
            ["cell_data", _] => {
                sides.iter_mut().for_each(|side| *side = side.saturating_sub(1).max(1));
                None
            }
            ["scalars", _, kind] | ["scalars", _, kind, "1"] => Some((
                kind.to_owned(),
                header.next().filter(|next| next.0.starts_with("lookup_table")).map_or(end, |next| next.1),
            )),
            ["color_scalars", _, "1"] if is_binary => Some(("uchar".into(), end)),
            ["scalars" | "color_scalars" | "vectors", ..] => {
                bail!("its first array is not one number for each cell")
            }
            // An array of a field.
            [_, "1", _, kind] if !sides.is_empty() && Scalar::named(kind).is_ok() => {
                Some((kind.to_owned(), end))
            }
            _ => None,
        };
    }
    drop(header);
    let ((kind, start), size) =
        (array.context("it has no SCALARS")?, size_of_sides(sides).context("its DIMENSIONS")?);
    let numbers = match is_binary {
        true => Numbers::binary(bytes, start, size, Scalar::named(&kind)?, true),
        false => Numbers::text(&String::from_utf8_lossy(&bytes[start..]), size, 1),
    }?;
    Ok(Raster { size, numbers, axes: spaced(&spacing) })
}
