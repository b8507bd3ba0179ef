//! Meshes to voxels: every cell that a triangle touches, so that a surface has no holes, even diagonal ones.

mod facet;
#[cfg(test)]
mod tests;

use anyhow::{Result, ensure};
use glam::{DVec3, U16Vec3, UVec3, Vec4};
use rayon::prelude::*;

use self::facet::Facet;
use crate::{
    color::srgb_bytes,
    geometry::{Clip, MAX_FRAMES, MAX_MATERIALS, MAX_SIDE, Mesh, Paint, Triangle, Voxel},
};

/// A frame is voxelised in slabs this deep, side by side.
const SLAB: u32 = 64;
/// In cell faces, which is about two thirds of the voxels.
const MAX_FRAME_AREA: f64 = (1u64 << 28) as f64;
const MAX_CLIP_AREA: f64 = (1u64 << 31) as f64;
/// Keeps the mesh's outermost points off the faces of the grid.
const MARGIN: f64 = 1e-3;

/// Plays the meshes' frames one after another, with `resolution` cells along the longest side of them all.
pub fn clip(meshes: Vec<Mesh>, resolution: u32) -> Result<Clip> {
    ensure!(
        (1..=MAX_SIDE).contains(&resolution),
        "the resolution must be from 1 to {MAX_SIDE}, not {resolution}"
    );
    let frames: Vec<(usize, usize)> = (0..meshes.len())
        .flat_map(|mesh| (0..meshes[mesh].frame_count).map(move |frame| (mesh, frame)))
        .collect();
    ensure!(frames.len() <= MAX_FRAMES, "it has {} frames; the limit is {MAX_FRAMES}", frames.len());
    let surveys = frames
        .par_iter()
        .map(|&(mesh, frame)| Survey::of(&meshes[mesh], frame))
        .collect::<Result<Vec<_>>>()?;
    let grid = Grid::around(&surveys, resolution)?;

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
        part_count: grid.extent.z.div_ceil(SLAB) as usize,
        voxels: Box::new(move |index, slab| {
            let (mesh, frame) = frames[index];
            grid.slab(&meshes[mesh], frame, slab as u32, &shading_indices[mesh])
        }),
    })
}

/// The box and the area of a frame's triangles, without those that have none.
struct Survey {
    min: DVec3,
    max: DVec3,
    area: f64,
}

impl Survey {
    fn of(mesh: &Mesh, frame: usize) -> Result<Self> {
        let positions = (mesh.pose)(frame);
        ensure!(
            positions.iter().all(|position| position.is_finite()),
            "in frame {frame}, a vertex's position is not a number"
        );
        let mut survey = Self { min: DVec3::MAX, max: DVec3::MIN, area: 0.0 };
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.corners.map(|corner| positions[corner as usize].as_dvec3());
            let area = (b - a).cross(c - a).length() / 2.0;
            if area > 0.0 {
                survey = Self {
                    min: survey.min.min(a).min(b).min(c),
                    max: survey.max.max(a).max(b).max(c),
                    area: survey.area + area,
                };
            }
        }
        Ok(survey)
    }
}

struct Grid {
    extent: UVec3,
    /// Cells to one of the mesh's units.
    scale: f64,
    centre: DVec3,
}

impl Grid {
    fn around(surveys: &[Survey], resolution: u32) -> Result<Self> {
        let (min, max) = surveys
            .iter()
            .fold((DVec3::MAX, DVec3::MIN), |(min, max), survey| (min.min(survey.min), max.max(survey.max)));
        ensure!(min.x <= max.x, "none of its triangles has any area");
        let scale = (f64::from(resolution) - 2.0 * MARGIN) / (max - min).max_element();
        let areas = || surveys.iter().map(|survey| survey.area * scale * scale);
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

    fn slab(&self, mesh: &Mesh, frame: usize, slab: u32, materials: &[u8]) -> Vec<Voxel> {
        let to_cells = |position: &glam::Vec3| {
            (position.as_dvec3() - self.centre) * self.scale + self.extent.as_dvec3() / 2.0
        };
        let positions: Vec<DVec3> = (mesh.pose)(frame).iter().map(to_cells).collect();
        let first = UVec3::Z * slab * SLAB;
        let last = (self.extent - 1).min(UVec3::MAX.with_z((slab + 1) * SLAB - 1));
        let mut candidates: Vec<(f32, Voxel)> = Vec::new();
        for &triangle in &mesh.triangles {
            let Some(facet) =
                Facet::new(triangle.corners.map(|corner| positions[corner as usize]), first, last)
            else {
                continue;
            };
            facet.for_each_cell(|cell| {
                if let Some((distance, rgb)) = shade(mesh, triangle, &facet, cell.as_dvec3() + 0.5) {
                    let paint = Paint { rgb, material: materials[triangle.material as usize] };
                    candidates.push((distance, Voxel { cell: cell.as_u16vec3(), paint }));
                }
            });
            // Heaps of overlapping triangles must not fill the memory.
            if candidates.len() > 1 << 22 && candidates.len() > candidates.capacity() / 8 * 7 {
                keep_nearest(&mut candidates);
                candidates.reserve(candidates.len());
            }
        }
        keep_nearest(&mut candidates);
        candidates.into_iter().map(|(_, voxel)| voxel).collect()
    }
}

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

/// The squared distance from a cell's centre to the triangle, and the colour there, unless it is cut out.
fn shade(mesh: &Mesh, triangle: Triangle, facet: &Facet, centre: DVec3) -> Option<(f32, [u8; 3])> {
    let material = &mesh.materials[triangle.material as usize];
    let weights = facet.nearest(centre);
    let color = match &material.texture {
        // Four samples that stay on the triangle filter a fine texture, where a mip level would bleed over its seams.
        Some(texture) if texture.smooth => {
            facet
                .spread()
                .map(|offset| mesh.color(triangle, facet.nearest(centre + offset).as_vec3()))
                .iter()
                .sum::<Vec4>()
                / 4.0
        }
        _ => mesh.color(triangle, weights.as_vec3()),
    };
    let rgb = srgb_bytes(color.truncate());
    (color.w >= material.cutoff).then(|| (facet.point(weights).distance_squared(centre) as f32, rgb))
}
