//! Imports volumes and elevation rasters. Each format is parsed to a `Raster`, which then becomes
//! labels, a terrain or a frame of voxels.

mod elevation;
mod gslib;
mod gzip;
mod header;
mod inflater;
mod labels;
mod metaimage;
mod nifti;
mod npy;
mod nrrd;
mod options;
mod raster;
mod raw;
mod read;
mod series;
mod source;
mod storage;
#[cfg(test)]
mod tests;
mod tiff;
mod voxels;
mod vtk;

use std::path::{Path, PathBuf};

use anyhow::Result;

use self::read::{find_series, holds_pictures, is_elevation, read_raster};
pub use self::{
    options::{Options, triple},
    read::{EXTENSIONS, format_of},
    voxels::clip,
};
use super::orientation::orient;
use crate::geometry::{Cells, Volume};

/// Whether the files can only be an animation, and not one still volume. Numbered pictures can be its slices, and a
/// fourth dimension can have a length of 1.
pub fn is_animation(paths: &[PathBuf]) -> bool {
    match paths {
        [path] => matches!(find_series(path), Ok(Some(series)) if !series.sides.contains(&1)),
        _ => !holds_pictures(&paths[0]),
    }
}

/// Reads labels or a terrain from one file, or from several TIFF files that are its slices. `on_dependency` is called
/// with the path of a data file that the header names.
pub fn read(
    paths: &[impl AsRef<Path>],
    options: &Options,
    on_dependency: &mut dyn FnMut(&Path),
) -> Result<Volume> {
    let raster = read_raster(paths, options, on_dependency)?;
    let axes = orient(raster.axes, options.spacing, options.up)?;
    if is_elevation(paths[0].as_ref(), &raster) && options.levels.is_none() {
        return elevation::terrain(&raster, axes, options.relief);
    }
    options.refuse_relief()?;
    let (labels, styles) = labels::from_raster(&raster, options.levels)?;
    Ok(Volume { size: raster.size, cells: Cells::Dense(labels), axes, styles })
}
