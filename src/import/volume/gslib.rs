//! Imports GSLIB grids, including those of SGeMS: a title, the number and names of the variables, and a line
//! for each cell.

use anyhow::{Context, Result, ensure};

use super::{
    header::{axes_from_spacing, parse_numbers},
    options::{Options, triple},
    raster::{Raster, Samples},
};
use crate::{
    files,
    geometry::{cell_count, dense_size},
};

/// Variables with these names are coordinates, so they are not chosen as the labels.
const COORDINATE_NAMES: [&str; 9] = ["x", "y", "z", "i", "j", "k", "xcoord", "ycoord", "zcoord"];

pub fn parse(bytes: &[u8], options: &Options) -> Result<Raster> {
    let text = files::decode_text(bytes);
    let mut parts = text.splitn(3, '\n');
    let title = parts.next().unwrap_or_default();
    let counts = parse_numbers::<f64>(parts.next().unwrap_or_default());
    let variables = counts.first().filter(|count| (1.0..=1000.0).contains(*count));
    let variables =
        *variables.context("not a GSLIB file: its second line is not the number of variables")? as usize;
    // The grid's size can follow the number of variables, be a word of the title such as `4x3x2`, or begin
    // the title.
    let size_in_title =
        title.split([' ', '\t', '(', ')']).find_map(|word| triple::<f64>(word).ok()).map(Vec::from);
    let leading_numbers = title
        .split([' ', '\t', 'x'])
        .filter(|word| !word.is_empty())
        .map_while(|word| word.parse().ok())
        .collect();
    let grid_fields =
        if counts.len() >= 4 { counts[1..].to_vec() } else { size_in_title.unwrap_or(leading_numbers) };
    let sides = options.dims.or_else(|| grid_fields.first_chunk().map(|sides| sides.map(|side| side as u64)));
    let size =
        dense_size(sides.context("it does not state its size; give it, such as with --dims 250x250x100")?)?;

    let lines: Vec<&str> = parts.next().unwrap_or_default().splitn(variables + 1, '\n').collect();
    let (data, names) =
        lines.split_last().filter(|(_, names)| names.len() == variables).context("the file is cut short")?;
    let label_column = names
        .iter()
        .position(|name| !COORDINATE_NAMES.contains(&name.trim().to_lowercase().as_str()))
        .unwrap_or(0);
    if variables > 1 {
        log::info!(
            "of its {variables} variables, the labels are taken from {:?}",
            names[label_column].trim()
        );
    }
    let samples = Samples::from_text(data, size, label_column, variables)?;
    ensure!(
        data.split_whitespace().nth(cell_count(size) * variables).is_none(),
        "it has more numbers than its {} cells",
        cell_count(size)
    );

    // Programs differ on whether the origin or the spacing comes first.
    let spacing = grid_fields
        .get(if counts.len() >= 4 { 6..9 } else { 3..6 })
        .filter(|steps| options.spacing.is_none() && steps.iter().all(|&step| step > 0.0));
    let spacing: Vec<f32> = spacing.into_iter().flatten().map(|&step| step as f32).collect();
    if spacing.iter().any(|&step| step != spacing[0]) {
        log::info!("{spacing:?} is taken for the spacing; if that is its origin, give --spacing");
    }
    Ok(Raster { size, samples, axes: axes_from_spacing(&spacing) })
}
