//! Reads one scalar grid of an OpenVDB file.

mod grid;

use std::path::Path;

use anyhow::{Result, bail};

pub use grid::{Grid, LEAF_CELLS, LEAF_SIDE, Leaf, Tile};

/// Reads the grid of that name, or else the default one. The caller adds the file's name to an error.
///
/// A grid of particles, which is all that Blender's liquid cache holds by default, comes as a level set. Blender's
/// adaptive domain is undone, so that its frames share one index space and one transform. A grid may be empty.
pub fn read(path: &Path, grid: Option<&str>) -> Result<Grid> {
    bail!("cannot read the grid {grid:?} of {} yet", path.display())
}
