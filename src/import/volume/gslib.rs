//! GSLIB grids, as SGeMS writes them too: a title, the names of the variables, and a line for each cell.

use anyhow::{Context, Result, ensure};

use super::{Numbers, Options, Raster, list, spaced};
use crate::{
    files,
    plain::{cell_count, dense_size},
};

pub fn parse(bytes: &[u8], options: &Options) -> Result<Raster> {
    let text = files::decode_text(bytes);
    let mut parts = text.splitn(3, '\n');
    let (title, counts) = (
        parts.next().unwrap_or_default().replace(['x', 'X'], " "),
        list::<f64>(parts.next().unwrap_or_default()),
    );
    let variables = counts.first().filter(|count| (1.0..=1000.0).contains(*count));
    let variables =
        *variables.context("not a GSLIB file: its second line is not the number of variables")? as usize;
    // The size is in the title, or after the number of variables. Then may come the spacing, before or after the origin.
    let (stated, spacing_at) = if counts.len() >= 4 { (counts[1..].to_vec(), 6) } else { (list(&title), 3) };
    let sides = options.dims.or_else(|| stated.first_chunk().map(|sides| sides.map(|side| side as u64)));
    let size =
        dense_size(sides.context("it does not state its size; give it, such as with --dims 250x250x100")?)?;
    let data =
        parts.next().unwrap_or_default().splitn(variables + 1, '\n').nth(variables).unwrap_or_default();
    let numbers = Numbers::text(data, size, variables)?;
    ensure!(
        data.split_whitespace().nth(cell_count(size) * variables).is_none(),
        "it has more numbers than its {} cells",
        cell_count(size)
    );
    let spacing: Vec<f32> = stated.iter().skip(spacing_at).take(3).map(|&step| step as f32).collect();
    Ok(Raster {
        size,
        numbers,
        axes: spaced(if spacing.len() == 3 && spacing.iter().all(|&step| step > 0.0) {
            &spacing
        } else {
            &[]
        }),
    })
}
