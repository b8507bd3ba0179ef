//! Picks a volume's parser by the name of its file.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::{
    elevation, gslib,
    gzip::{gunzip, gunzip_by_header},
    metaimage, nifti, npy, nrrd,
    options::Options,
    raster::Raster,
    raw,
    series::{self, Series},
    source::{MAX_FILE_BYTES, Source},
    tiff, vtk,
};
use crate::{
    files,
    geometry::{cell_count, dense_size},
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
pub fn read_raster(
    paths: &[impl AsRef<Path>],
    options: &Options,
    on_dependency: &mut dyn FnMut(&Path),
) -> Result<Raster> {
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
    options.check_raw(is_raw)?;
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
    options.check_size(raster.size)?;
    Ok(raster)
}

/// The header of a file with four dimensions. Any other file gives `None`.
pub fn find_series(path: &Path) -> Result<Option<Series>> {
    let parse = match format_of(path).as_str() {
        "nrrd" | "nhdr" => nrrd::series,
        "nii" => nifti::series,
        "npy" => npy::series,
        _ => return Ok(None),
    };
    series::head(path).map_or(Ok(None), |head| parse(&head))
}

/// Whether a file's format is one of pictures, of which it may hold a single one.
pub fn holds_pictures(path: &Path) -> bool {
    ["tif", "tiff", "png"].contains(&format_of(path).as_str())
}

pub fn is_elevation(path: &Path, raster: &Raster) -> bool {
    format_of(path) == "png"
        || holds_pictures(path) && raster.size.z == 1 && raster.samples.scalar.bytes() > 1
}
