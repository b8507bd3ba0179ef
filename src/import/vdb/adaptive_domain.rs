//! Undoes Blender's adaptive domain.
//!
//! Blender writes each frame of such a bake with cell 0 at the corner of that frame's own box, and with a cell size
//! that changes with the box. Where the box lies is only in `config/config_####.uni`, beside the frames' folder.

use std::{
    fs::File,
    io::{ErrorKind, Read},
    path::Path,
};

use anyhow::{Context, Result, ensure};
use flate2::read::GzDecoder;
use glam::{DAffine3, DVec3, IVec3};

use super::grid::Grid;

/// Where the box's size, the whole domain's size and the box's corner are, in 32-bit words of the unzipped file.
const BOX_SIZE: usize = 1;
const DOMAIN_SIZE: usize = 37;
const BOX_CORNER: usize = 40;
const WORDS: usize = BOX_CORNER + 3;

const MAX_SIDE: i32 = 1 << 14;

/// Moves the cells of the frame at `path`, whose box is `grid_size` cells, to their place in the whole domain.
pub fn undo(grid: &mut Grid, grid_size: IVec3, path: &Path) -> Result<()> {
    let name = path.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default();
    let Some((_, frame)) = name.strip_prefix("fluid_").and_then(|name| name.rsplit_once('_')) else {
        return Ok(());
    };
    let config = path.with_file_name("..").join("config").join(format!("config_{frame}.uni"));
    match File::open(&config) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        file => file
            .map_err(Into::into)
            .and_then(|file| apply(grid, grid_size, file))
            .with_context(|| format!("cannot place it in Blender's domain by {}", config.display())),
    }
}

fn apply(grid: &mut Grid, grid_size: IVec3, config: File) -> Result<()> {
    let mut words = [0; WORDS];
    GzDecoder::new(config).read_exact(bytemuck::cast_slice_mut(&mut words))?;
    let [size, domain_size, corner] =
        [BOX_SIZE, DOMAIN_SIZE, BOX_CORNER].map(|word| IVec3::from_slice(&words[word..]).map(i32::from_le));
    let is_within = |vector: IVec3, least| vector.min_element() >= least && vector.max_element() <= MAX_SIDE;
    if size == domain_size && corner == IVec3::ZERO {
        return Ok(());
    }
    ensure!(
        is_within(size, 1) && is_within(domain_size, 1) && is_within(corner, -MAX_SIDE),
        "that file is damaged"
    );
    // The grids with noise are a whole number of times finer.
    let upres = grid_size.x / size.x;
    ensure!(is_within(grid_size, 1) && size * upres == grid_size, "that file belongs to another bake");

    grid.leaves.iter_mut().for_each(|leaf| leaf.origin += corner * upres);
    grid.tiles.iter_mut().for_each(|tile| tile.origin += corner * upres);
    let scale = f64::from(size.max_element()) / f64::from(domain_size.max_element());
    grid.index_to_world *= DAffine3::from_scale(DVec3::splat(scale));
    Ok(())
}
