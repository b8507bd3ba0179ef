//! Label volumes and elevation rasters.

mod elevation;
mod gslib;
mod labels;
mod metaimage;
mod nifti;
mod npy;
mod nrrd;
mod numbers;
#[cfg(test)]
mod tests;
mod tiff;
mod vtk;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, ValueEnum};
use glam::{Mat3, UVec3, Vec3};

use self::numbers::{Numbers, Scalar, gunzip};
use crate::{
    files,
    plain::{Cells, Volume, Z_UP, dense_size},
};

pub const EXTENSIONS: [&str; 16] = [
    "nrrd", "nhdr", "nii", "mhd", "mha", "vtk", "gslib", "sgems", "gsl", "geoeas", "tif", "tiff", "npy",
    "png", "raw", "bin",
];
const MAX_FILE_BYTES: u64 = 4 << 30;

#[derive(Args, Clone, Debug, Default, PartialEq)]
#[group(id = "volume")]
pub struct Options {
    /// The size of a raw volume, or of a GSLIB file that states none
    #[arg(long, value_name = "XxYxZ", value_parser = triple::<u64>)]
    pub dims: Option<[u64; 3]>,
    /// A raw volume's numbers [default: u8 or u16, by the file's length]
    #[arg(long, value_enum, ignore_case = true)]
    pub scalar: Option<Scalar>,
    /// A raw volume has the high byte first
    #[arg(long)]
    pub big_endian: bool,
    /// Cut continuous values into this many even levels; 0 keeps whole numbers as labels
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(0..=65_536))]
    pub levels: Option<u32>,
    /// The file's axis that points up [default: z, or as its header says]
    #[arg(long, value_enum, value_name = "AXIS", ignore_case = true, allow_hyphen_values = true)]
    pub up: Option<Up>,
    /// A cell's edges, in place of the file's
    #[arg(long, value_name = "XxYxZ", value_parser = triple::<f32>)]
    pub spacing: Option<[f32; 3]>,
    /// Cells from an elevation raster's lowest point to its highest [default: an eighth of its longer side]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=8192))]
    pub relief: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Up {
    X,
    Y,
    Z,
    #[value(name = "-x")]
    MinusX,
    #[value(name = "-y")]
    MinusY,
    #[value(name = "-z")]
    MinusZ,
}

fn triple<T: std::str::FromStr>(text: &str) -> Result<[T; 3]> {
    let numbers =
        text.trim_matches(['[', ']']).split(['x', 'X', '×', ',']).map(|part| part.trim().parse().ok());
    numbers
        .collect::<Option<Vec<T>>>()
        .and_then(|all| all.try_into().ok())
        .context("it looks like 256x256x128")
}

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
        if files::extension(path) == "gz" { gunzip(&bytes, MAX_FILE_BYTES) } else { Ok(bytes) }
    };
    let (bytes, mut source) = (contents(path)?, Source { path, on_companion });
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
        _ if is_raw => raw(bytes, options),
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

fn raw(bytes: Vec<u8>, options: &Options) -> Result<Raster> {
    let size = dense_size(options.dims.context("a raw volume needs its size, such as --dims 256x256x128")?)?;
    let count = crate::plain::cell_count(size);
    let scalar = options.scalar.unwrap_or(if bytes.len() == 2 * count { Scalar::U16 } else { Scalar::U8 });
    if bytes.len() != count * scalar.bytes() {
        bail!(
            "it has {} bytes, but {count} cells of {scalar:?} take {}; check --dims and --scalar",
            bytes.len(),
            count * scalar.bytes()
        );
    }
    Ok(Raster {
        size,
        numbers: Numbers::binary(bytes, 0, size, scalar, options.big_endian)?,
        axes: Mat3::IDENTITY,
    })
}

/// To a world where Y is up and a cell's shortest edge is 1. It only ever turns, so a mirror in the header stays.
fn orient(axes: Mat3, options: &Options) -> Result<Mat3> {
    let mut edges = [0, 1, 2].map(|axis| {
        options.spacing.map_or(axes.col(axis), |spacing| axes.col(axis).normalize() * spacing[axis])
    });
    let shortest = edges.iter().map(|edge| edge.length()).fold(f32::MAX, f32::min);
    edges = edges.map(|edge| Z_UP * edge / shortest);
    let axes = Mat3::from_cols(edges[0], edges[1], edges[2]);
    ensure!(
        edges.iter().all(|edge| edge.length() < 1e4) && axes.determinant().abs() > 1e-2,
        "its spacing or its orientation is degenerate"
    );
    let Some(up) = options.up else { return Ok(axes) };
    let y = edges[up as usize % 3].normalize() * if (up as usize) < 3 { 1.0 } else { -1.0 };
    let x = if y.x.abs() > 0.9 { Vec3::NEG_Y * y.x } else { Vec3::X }.reject_from(y).normalize();
    Ok(Mat3::from_cols(x, y, x.cross(y)).transpose() * axes)
}

/// A header's lines, in whatever encoding or line ends, each with where the next one starts.
fn lines(bytes: &[u8]) -> impl Iterator<Item = (String, usize)> {
    let mut end = if bytes.starts_with(b"\xef\xbb\xbf") { 3 } else { 0 };
    bytes[end..].split_inclusive(|&byte| byte == b'\n').take(10_000).map(move |line| {
        end += line.len();
        (files::decode_text(&line[..line.len().min(4096)]).trim().to_owned(), end)
    })
}

/// The numbers in a header's field, whatever stands between them.
fn list<T: std::str::FromStr>(text: &str) -> Vec<T> {
    text.split([' ', '\t', ',', '(', ')']).filter_map(|word| word.parse().ok()).collect()
}

/// One to three sides, or more if the others are 1.
fn size_of_sides(mut sides: Vec<u64>) -> Result<UVec3> {
    while let Some(unit) = sides.iter().rposition(|&side| side == 1).filter(|_| sides.len() > 3) {
        sides.remove(unit);
    }
    ensure!(
        (1..=3).contains(&sides.len()),
        "it has {} dimensions; a volume has three, and one number in each cell",
        sides.len()
    );
    sides.resize(3, 1);
    dense_size([sides[0], sides[1], sides[2]])
}

/// From spacings. Those that are missing, 0 or not a number are 1.
fn spaced(spacings: &[f32]) -> Mat3 {
    Mat3::from_diagonal(
        [0, 1, 2]
            .map(|axis| spacings.get(axis).copied().filter(|step| step.is_normal()).unwrap_or(1.0))
            .into(),
    )
}
