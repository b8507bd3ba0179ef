//! Label volumes and elevation rasters.

mod elevation;
mod gslib;
mod gzip;
mod header;
mod labels;
mod metaimage;
mod nifti;
mod npy;
mod nrrd;
mod numbers;
mod options;
mod orientation;
mod raw;
#[cfg(test)]
mod tests;
mod tiff;
mod vtk;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::{Mat3, UVec3};

use self::{
    gzip::{gunzip, gunzip_by_header},
    header::{lines, list, size_of_sides, spaced},
    numbers::Numbers,
    orientation::orient,
};
pub use self::{
    numbers::Scalar,
    options::{Options, Up, triple},
};
use crate::{
    files,
    geometry::{Cells, Volume, cell_count, dense_size},
};

pub const EXTENSIONS: [&str; 16] = [
    "nrrd", "nhdr", "nii", "mhd", "mha", "vtk", "gslib", "sgems", "gsl", "geoeas", "tif", "tiff", "npy",
    "png", "raw", "bin",
];
const MAX_FILE_BYTES: u64 = 4 << 30;

/// A file's numbers, before they are taken for labels.
struct Raster {
    size: UVec3,
    numbers: Numbers,
    /// A cell's edges, where z is up.
    axes: Mat3,
}

/// What a reader has beside the file's bytes.
struct Source<'a> {
    path: &'a Path,
    on_companion: &'a mut dyn FnMut(&Path),
}

impl Source<'_> {
    /// A data file that the header names.
    fn companion(&mut self, name: &str) -> Result<Vec<u8>> {
        let path = files::beside(self.path, name);
        let is_list = !path.exists() && (name.starts_with("LIST") || name.contains('%'));
        ensure!(!is_list, "its data is in a list of files, which is not supported");
        (self.on_companion)(&path);
        files::read(&path, MAX_FILE_BYTES).with_context(|| format!("its data file {}", path.display()))
    }
}

/// The extension that counts: that of `brain.nii.gz` is `nii`.
pub fn format_of(path: &Path) -> String {
    files::extension(&if files::extension(path) == "gz" { path.with_extension("") } else { path.into() })
}

/// Several TIFF files are the slices of one volume. `on_companion` is told of any other file that it needs.
pub fn read(
    paths: &[impl AsRef<Path>],
    options: &Options,
    on_companion: &mut dyn FnMut(&Path),
) -> Result<Volume> {
    let (path, format) = (paths[0].as_ref(), format_of(paths[0].as_ref()));
    let contents = |path: &Path| {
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
    let bytes = contents(path)?;
    let mut source = Source { path, on_companion };
    ensure!(paths.len() == 1 || format.starts_with("tif"), "only TIFF files can be joined as slices");
    // Under any other name, lines of text are GSLIB.
    let is_text = bytes.contains(&b'\n')
        && bytes.iter().take(4096).all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    let is_raw =
        ["raw", "bin"].contains(&format.as_str()) || !EXTENSIONS.contains(&format.as_str()) && !is_text;
    ensure!(
        is_raw || options.scalar.is_none() && !options.big_endian,
        "--scalar and --big-endian are only for raw files"
    );
    let raster = match format.as_str() {
        "nrrd" | "nhdr" => nrrd::parse(bytes, &mut source),
        "nii" => nifti::parse(bytes),
        "mhd" | "mha" => metaimage::parse(bytes, &mut source),
        "vtk" => vtk::parse(bytes),
        "npy" => npy::parse(bytes),
        "png" => elevation::parse_png(&bytes),
        "tif" | "tiff" => paths[1..].iter().try_fold(tiff::parse(bytes, None)?, |stack, path| {
            contents(path.as_ref())
                .and_then(|bytes| tiff::parse(bytes, Some(stack)))
                .with_context(|| path.as_ref().display().to_string())
        }),
        _ if is_raw => raw::parse(bytes, options),
        _ => gslib::parse(&bytes, options),
    }?;
    let stated = raster.size.as_u64vec3().to_array();
    ensure!(
        options.dims.is_none_or(|dims| dims == stated),
        "--dims differs from the size that it states, {}",
        raster.size
    );
    let axes = orient(raster.axes, options)?;
    let is_picture = format == "png"
        || format.starts_with("tif") && raster.size.z == 1 && raster.numbers.scalar.bytes() > 1;
    if is_picture && options.levels.is_none() {
        return elevation::terrain(&raster, axes, options.relief);
    }
    ensure!(options.relief.is_none(), "--relief is only for elevation rasters");
    let (labels, styles) = labels::of(&raster, options.levels)?;
    Ok(Volume { size: raster.size, cells: Cells::Dense(labels), axes, styles })
}
