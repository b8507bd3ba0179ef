//! Imports point clouds, which are PLY files with no faces, as voxels. Each file is a frame.

mod binary;
mod file;
mod header;
#[cfg(test)]
mod tests;
mod text;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use glam::{DMat3, DVec3, U16Vec3, UVec3};

use self::file::PlyFile;
use super::{frames, orientation::Up, scalar::Scalar};
use crate::{
    color::srgb_bytes,
    files,
    geometry::{Clip, MAX_SIDE, Material, MeshMaterial, Paint, Voxel},
};

/// The memory that a point takes until the encoder has sorted its frame.
const BYTES_PER_POINT: u64 = 42;

/// How points become cells.
pub struct Options {
    /// The cells on the longest side. If it is not given, whole-number coordinates are kept as they are.
    pub resolution: Option<u32>,
    /// The resolution for other coordinates, if none is given.
    pub default_resolution: u32,
    pub up: Up,
}

/// Whether a PLY file has a header with no faces. Any other is left to the mesh importer, with its errors.
pub fn is_cloud(path: &Path) -> bool {
    path.is_file() && PlyFile::open(path).is_ok_and(|file| !file.header.has_faces())
}

pub fn clip(name: &str, paths: &[PathBuf], options: &Options) -> Result<Clip> {
    let stats = frames::measure(name, paths.len(), |frame| frames::read_file(paths, frame, Stats::of))?;
    let stats = stats.into_iter().fold(Stats::EMPTY, Stats::union);
    let grid = Grid::around(&stats, options)?;
    if stats.dropped > 0 {
        log::warn!("{name}: points whose position is not a number are left out, {} in all", stats.dropped);
    }
    let paths = paths.to_vec();
    Ok(Clip {
        extent: grid.extent,
        frame_count: paths.len(),
        materials: vec![Material::MATTE],
        part_count: 1,
        averages_colors: true,
        voxels: Box::new(move |frame, _| {
            frames::read_file(&paths, frame, |path| voxels(path, &grid, &stats))
        }),
    })
}

fn voxels(path: &Path, grid: &Grid, stats: &Stats) -> Result<Vec<Voxel>> {
    let file = PlyFile::open(path)?;
    let to_bytes = file.color_scalar().map(|scalar| 255.0 / stats.white(scalar));
    let plain = srgb_bytes(MeshMaterial::CLAY.color.truncate());
    files::check_memory(file.point_count()? as u64 * BYTES_PER_POINT)?;
    let mut voxels = Vec::with_capacity(file.point_count()?);
    file.read(to_bytes.is_some(), &mut |points| {
        let voxel = |&[x, y, z, r, g, b]: &[f64; 6]| {
            let rgb = to_bytes.map_or(plain, |scale| {
                let byte = |level: f64| (level * scale + 0.5) as u8;
                [byte(r), byte(g), byte(b)]
            });
            Voxel { cell: grid.cell(DVec3::new(x, y, z)), paint: Paint { rgb, material: 0 } }
        };
        voxels.extend(points.iter().filter(|point| DVec3::from_slice(&point[..3]).is_finite()).map(voxel));
    })?;
    Ok(voxels)
}

/// What the first pass finds in some frames.
struct Stats {
    min: DVec3,
    max: DVec3,
    is_whole: bool,
    dropped: u64,
    /// The greatest colour channel that is stored as a float, and as an integer of more than a byte.
    float_peak: f64,
    integer_peak: f64,
}

impl Stats {
    const EMPTY: Self = Self {
        min: DVec3::MAX,
        max: DVec3::MIN,
        is_whole: true,
        dropped: 0,
        float_peak: 0.0,
        integer_peak: 0.0,
    };

    fn of(path: &Path) -> Result<Self> {
        let file = PlyFile::open(path)?;
        let wide_color = file.color_scalar().filter(|scalar| scalar.bytes() > 1);
        let (mut stats, mut peak) = (Self::EMPTY, 0.0);
        file.read(wide_color.is_some(), &mut |points| {
            for &[x, y, z, r, g, b] in points {
                let position = DVec3::new(x, y, z);
                if !position.is_finite() {
                    stats.dropped += 1;
                    continue;
                }
                (stats.min, stats.max) = (stats.min.min(position), stats.max.max(position));
                stats.is_whole = stats.is_whole && position.as_i64vec3().as_dvec3() == position;
                for level in [r, g, b] {
                    if level > peak && level.is_finite() {
                        peak = level;
                    }
                }
            }
        })?;
        *if wide_color.is_some_and(Scalar::is_float) {
            &mut stats.float_peak
        } else {
            &mut stats.integer_peak
        } = peak;
        Ok(stats)
    }

    fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            is_whole: self.is_whole && other.is_whole,
            dropped: self.dropped + other.dropped,
            float_peak: self.float_peak.max(other.float_peak),
            integer_peak: self.integer_peak.max(other.integer_peak),
        }
    }

    /// The level of white in colours of this type. Programs differ on it, so the brightest of all frames decides.
    fn white(&self, scalar: Scalar) -> f64 {
        match if scalar.is_float() { self.float_peak } else { self.integer_peak } {
            ..2.0 if scalar.is_float() => 1.0,
            256.0.. if scalar.bytes() > 1 => 65_535.0,
            _ => 255.0,
        }
    }
}

/// The voxel grid, and the mapping of points into it.
struct Grid {
    extent: UVec3,
    rotation: DMat3,
    /// The low corner of the rotated points.
    min: DVec3,
    /// Cells per unit of the cloud's space.
    scale: f64,
}

impl Grid {
    fn around(stats: &Stats, options: &Options) -> Result<Self> {
        ensure!(stats.min.x <= stats.max.x, "it holds no points");
        let rotation = options.up.rotation().as_dmat3();
        let [a, b] = [stats.min, stats.max].map(|corner| rotation * corner);
        let (min, size) = (a.min(b), (a - b).abs());
        let longest = size.max_element();
        ensure!(longest.is_finite(), "its points are too far apart to measure");
        if options.resolution.is_none() && stats.is_whole {
            ensure!(
                longest < f64::from(MAX_SIDE),
                "its whole-number coordinates span {} cells, and the limit is {MAX_SIDE}; scale it with --resolution",
                longest + 1.0
            );
            return Ok(Self { extent: size.as_uvec3() + 1, rotation, min, scale: 1.0 });
        }
        let resolution = options.resolution.unwrap_or(options.default_resolution);
        // A single point has no size to scale.
        let scale = Some(f64::from(resolution) / longest).filter(|scale| scale.is_finite()).unwrap_or(0.0);
        Ok(Self {
            extent: (size * scale).ceil().as_uvec3().clamp(UVec3::ONE, UVec3::splat(resolution)),
            rotation,
            min,
            scale,
        })
    }

    /// The points on the box's far faces go into its last cells.
    #[inline]
    fn cell(&self, position: DVec3) -> U16Vec3 {
        ((self.rotation * position - self.min) * self.scale).as_u16vec3().min((self.extent - 1).as_u16vec3())
    }
}
