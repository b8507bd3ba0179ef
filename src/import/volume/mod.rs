//! Imports label volumes and elevation rasters. Each format is parsed to a `Raster`, which then becomes
//! labels or a terrain.

mod elevation;
mod gslib;
mod gzip;
mod header;
mod labels;
mod metaimage;
mod nifti;
mod npy;
mod nrrd;
mod options;
mod orientation;
mod raster;
mod raw;
mod source;
#[cfg(test)]
mod tests;
mod tiff;
mod vtk;

use std::path::Path;

use anyhow::{Context, Result, ensure};

use self::{
    gzip::{gunzip, gunzip_by_header},
    orientation::orient,
    source::{MAX_FILE_BYTES, Source},
};
pub use self::{
    options::{Options, Up, triple},
    raster::Scalar,
};
use crate::{
    errors::InvalidOption,
    files,
    geometry::{Cells, Volume, cell_count, dense_size},
};

pub const EXTENSIONS: [&str; 16] = [
    "nrrd", "nhdr", "nii", "mhd", "mha", "vtk", "gslib", "sgems", "gsl", "geoeas", "tif", "tiff", "npy",
    "png", "raw", "bin",
];
/// The extension that names the format, ignoring `.gz`: for `brain.nii.gz` it is `nii`.
pub fn format_of(path: &Path) -> String {
    files::extension(&if files::extension(path) == "gz" { path.with_extension("") } else { path.into() })
}

/// Reads a volume from one file, or from several TIFF files that are its slices. `on_dependency` is called
/// with the path of a data file that the header names.
pub fn read(
    paths: &[impl AsRef<Path>],
    options: &Options,
    on_dependency: &mut dyn FnMut(&Path),
) -> Result<Volume> {
    let (path, format) = (paths[0].as_ref(), format_of(paths[0].as_ref()));
    let read_file = |path: &Path| {
        let bytes = files::read(path, MAX_FILE_BYTES)?;
        match (format.as_str(), options.dims) {
            _ if files::extension(path) != "gz" => Ok(bytes),
            ("nii", _) => gunzip_by_header(&bytes, nifti::parse),
            ("npy", _) => gunzip_by_header(&bytes, npy::parse),
            ("raw" | "bin", Some(dims)) => {
                gunzip(&bytes, MAX_FILE_BYTES.min(8 * cell_count(dense_size(dims)?) as u64))
            }
            _ => gunzip(&bytes, MAX_FILE_BYTES),
        }
    };
    let bytes = read_file(path)?;
    let mut source = Source { path, on_dependency };
    ensure!(paths.len() == 1 || format.starts_with("tif"), "only TIFF files can be joined as slices");
    // A file with an unknown extension is read as GSLIB if it is text, and as raw data otherwise.
    let is_text = bytes.contains(&b'\n')
        && bytes.iter().take(4096).all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    let is_raw =
        ["raw", "bin"].contains(&format.as_str()) || !EXTENSIONS.contains(&format.as_str()) && !is_text;
    ensure!(
        is_raw || options.scalar.is_none() && !options.big_endian,
        InvalidOption("--scalar and --big-endian are only for raw files".into())
    );
    let raster = match format.as_str() {
        "nrrd" | "nhdr" => nrrd::parse(bytes, &mut source),
        "nii" => nifti::parse(bytes),
        "mhd" | "mha" => metaimage::parse(bytes, &mut source),
        "vtk" => vtk::parse(bytes),
        "npy" => npy::parse(bytes),
        "png" => elevation::parse_png(&bytes),
        "tif" | "tiff" => paths[1..].iter().try_fold(tiff::parse(bytes, None)?, |stack, path| {
            read_file(path.as_ref())
                .and_then(|bytes| tiff::parse(bytes, Some(stack)))
                .with_context(|| path.as_ref().display().to_string())
        }),
        _ if is_raw => raw::parse(bytes, options),
        _ => gslib::parse(&bytes, options),
    }?;
    let file_size = raster.size.as_u64vec3().to_array();
    ensure!(
        options.dims.is_none_or(|dims| dims == file_size),
        InvalidOption(format!("--dims differs from the size that it states, {}", raster.size))
    );
    let axes = orient(raster.axes, options)?;
    let is_elevation = format == "png"
        || format.starts_with("tif") && raster.size.z == 1 && raster.samples.scalar.bytes() > 1;
    if is_elevation && options.levels.is_none() {
        return elevation::terrain(&raster, axes, options.relief);
    }
    ensure!(options.relief.is_none(), InvalidOption("--relief is only for elevation rasters".into()));
    let (labels, styles) = labels::from_raster(&raster, options.levels)?;
    Ok(Volume { size: raster.size, cells: Cells::Dense(labels), axes, styles })
}
