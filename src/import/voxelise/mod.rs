//! Conservative surface voxelisation: every cell that a triangle touches is filled, so a surface has no
//! holes, not even diagonal ones.

mod grid_triangle;
#[cfg(test)]
mod tests;

use anyhow::{Result, ensure};
use glam::{DVec3, U16Vec3, UVec3, Vec4};
use rayon::prelude::*;

use self::grid_triangle::GridTriangle;
use crate::{
    color::srgb_bytes,
    errors::check_range,
    geometry::{Clip, MAX_FRAMES, MAX_MATERIALS, MAX_SIDE, Mesh, Paint, Triangle, Voxel},
};

/// A frame is cut along z into slabs of this many cells, which are voxelised in parallel.
const SLAB_DEPTH: u32 = 64;
/// Limits on surface area, in cell faces. The area is about two thirds of the number of voxels.
const MAX_FRAME_AREA: f64 = (1u64 << 28) as f64;
const MAX_CLIP_AREA: f64 = (1u64 << 31) as f64;
/// A margin, in cells, that keeps the mesh's outermost points strictly inside the grid.
const MARGIN: f64 = 1e-3;
/// A slab's list of candidate voxels is deduplicated early only when it is longer than this.
const COMPACTION_THRESHOLD: usize = 1 << 22;

/// Concatenates the meshes' frames into one clip, with `resolution` cells along the longest side of their
/// combined bounds.
pub fn clip(meshes: Vec<Mesh>, resolution: u32) -> Result<Clip> {
    check_range("the resolution", resolution, 1..=MAX_SIDE)?;
    let frames: Vec<(usize, usize)> = (0..meshes.len())
        .flat_map(|mesh| (0..meshes[mesh].frame_count).map(move |frame| (mesh, frame)))
        .collect();
    ensure!(frames.len() <= MAX_FRAMES, "it has {} frames; the limit is {MAX_FRAMES}", frames.len());
    let stats = frames
        .par_iter()
        .map(|&(mesh, frame)| FrameStats::of(&meshes[mesh], frame))
        .collect::<Result<Vec<_>>>()?;
    let grid = Grid::around(&stats, resolution)?;

    let mut materials = Vec::new();
    let shading_indices: Vec<Vec<u8>> = meshes
        .iter()
        .map(|mesh| {
            mesh.materials.iter().map(|material| material.shading.index_in(&mut materials) as u8).collect()
        })
        .collect();
    ensure!(
        materials.len() <= MAX_MATERIALS,
        "it has {} materials; the limit is {MAX_MATERIALS}",
        materials.len()
    );
    Ok(Clip {
        extent: grid.extent,
        frame_count: frames.len(),
        materials,
        part_count: grid.extent.z.div_ceil(SLAB_DEPTH) as usize,
        averages_colors: false,
        voxels: Box::new(move |index, slab| {
            let (mesh, frame) = frames[index];
            Ok(grid.slab(&meshes[mesh], frame, slab as u32, &shading_indices[mesh]))
        }),
    })
}

/// The bounds and the total area of a frame's triangles. Degenerate triangles are left out.
struct FrameStats {
    min: DVec3,
    max: DVec3,
    area: f64,
}

impl FrameStats {
    fn of(mesh: &Mesh, frame: usize) -> Result<Self> {
        let positions = (mesh.pose)(frame);
        ensure!(
            positions.iter().all(|position| position.is_finite()),
            "in frame {frame}, a vertex's position is not a number"
        );
        let mut frame_stats = Self { min: DVec3::MAX, max: DVec3::MIN, area: 0.0 };
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.corners.map(|corner| positions[corner as usize].as_dvec3());
            let area = (b - a).cross(c - a).length() / 2.0;
            if area > 0.0 {
                frame_stats = Self {
                    min: frame_stats.min.min(a).min(b).min(c),
                    max: frame_stats.max.max(a).max(b).max(c),
                    area: frame_stats.area + area,
                };
            }
        }
        Ok(frame_stats)
    }
}

/// The voxel grid, and the mapping from the mesh's space into it.
struct Grid {
    extent: UVec3,
    /// Cells per unit of the mesh's space.
    scale: f64,
    centre: DVec3,
}

impl Grid {
    fn around(stats: &[FrameStats], resolution: u32) -> Result<Self> {
        let (min, max) = stats.iter().fold((DVec3::MAX, DVec3::MIN), |(min, max), frame_stats| {
            (min.min(frame_stats.min), max.max(frame_stats.max))
        });
        ensure!(min.x <= max.x, "none of its triangles has any area");
        let scale = (f64::from(resolution) - 2.0 * MARGIN) / (max - min).max_element();
        let areas = || stats.iter().map(|frame_stats| frame_stats.area * scale * scale);
        let excess =
            f64::max(areas().fold(0.0, f64::max) / MAX_FRAME_AREA, areas().sum::<f64>() / MAX_CLIP_AREA);
        ensure!(
            excess <= 1.0,
            "that would make too many voxels; its resolution can be up to {}",
            (f64::from(resolution) / excess.sqrt()).floor()
        );
        Ok(Self {
            extent: ((max - min) * scale + MARGIN).ceil().as_uvec3(),
            scale,
            centre: (min + max) / 2.0,
        })
    }

    /// Voxelises one slab of a frame. Where triangles share a cell, the one nearest to its centre gives the
    /// colour.
    fn slab(&self, mesh: &Mesh, frame: usize, slab: u32, materials: &[u8]) -> Vec<Voxel> {
        let to_cells = |position: &glam::Vec3| {
            (position.as_dvec3() - self.centre) * self.scale + self.extent.as_dvec3() / 2.0
        };
        let positions: Vec<DVec3> = (mesh.pose)(frame).iter().map(to_cells).collect();
        let first = UVec3::Z * slab * SLAB_DEPTH;
        let last = (self.extent - 1).min(UVec3::MAX.with_z((slab + 1) * SLAB_DEPTH - 1));
        let mut candidates: Vec<(f32, Voxel)> = Vec::new();
        for &triangle in &mesh.triangles {
            let Some(grid_triangle) =
                GridTriangle::new(triangle.corners.map(|corner| positions[corner as usize]), first, last)
            else {
                continue;
            };
            grid_triangle.for_each_cell(|cell| {
                if let Some((distance, rgb)) =
                    sample_color(mesh, triangle, &grid_triangle, cell.as_dvec3() + 0.5)
                {
                    let paint = Paint { rgb, material: materials[triangle.material as usize] };
                    candidates.push((distance, Voxel { cell: cell.as_u16vec3(), paint }));
                }
            });
            // Duplicates are removed before the list grows, so that many overlapping triangles cannot exhaust
            // memory.
            if candidates.len() > COMPACTION_THRESHOLD && candidates.len() > candidates.capacity() / 8 * 7 {
                keep_nearest(&mut candidates);
                candidates.reserve(candidates.len());
            }
        }
        keep_nearest(&mut candidates);
        candidates.into_iter().map(|(_, voxel)| voxel).collect()
    }
}

/// Keeps, for each cell, only the candidate with the smallest distance.
fn keep_nearest(candidates: &mut Vec<(f32, Voxel)>) {
    let key = |cell: U16Vec3| u64::from(cell.x) | u64::from(cell.y) << 16 | u64::from(cell.z) << 32;
    radsort::sort_by_key(candidates, |candidate| key(candidate.1.cell));
    candidates.dedup_by(|later, kept| {
        let is_same = later.1.cell == kept.1.cell;
        if is_same && later.0 < kept.0 {
            *kept = *later;
        }
        is_same
    });
}

/// The squared distance from a cell's centre to the triangle, and the sRGB colour at the closest point.
/// Returns `None` where the alpha test fails.
fn sample_color(
    mesh: &Mesh,
    triangle: Triangle,
    grid_triangle: &GridTriangle,
    centre: DVec3,
) -> Option<(f32, [u8; 3])> {
    let material = &mesh.materials[triangle.material as usize];
    let weights = grid_triangle.closest_barycentrics(centre);
    let color = match &material.texture {
        // Four samples, clamped to the triangle, filter a fine texture. A mip level would bleed across UV
        // seams.
        Some(texture) if texture.smooth => {
            grid_triangle
                .sample_offsets()
                .map(|offset| {
                    mesh.color(triangle, grid_triangle.closest_barycentrics(centre + offset).as_vec3())
                })
                .iter()
                .sum::<Vec4>()
                / 4.0
        }
        _ => mesh.color(triangle, weights.as_vec3()),
    };
    let rgb = srgb_bytes(color.truncate());
    (color.w >= material.cutoff).then(|| (grid_triangle.point(weights).distance_squared(centre) as f32, rgb))
}
