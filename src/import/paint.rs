//! Bakes a mesh's textures and vertex colours into Mesh Colors (Yuksel, Keyser and House, 2010).
//!
//! A rank is the base-2 logarithm of a face's resolution.

use anyhow::{Result, ensure};
use glam::{UVec2, Vec3, Vec4};
use rayon::prelude::*;

use crate::{
    color::{linear_to_srgb, srgb_bytes},
    errors::InvalidOption,
    geometry::{
        MAX_MATERIALS, MAX_RANK, Mesh, PaintedMesh, Patch, Rgb, SampleLayout, Triangle, WeldedMesh,
        inner_points, resolution,
    },
};

/// A face with a lower resolution than its texture is supersampled by up to this many ranks, and filtered
/// down.
const MAX_OVERSAMPLING: u8 = 2;
const MAX_AUTO_RANK: u8 = 9;
/// Automatic ranks are lowered until the finest level has at most about this many samples.
const AUTO_SAMPLE_BUDGET: usize = 1 << 23;
/// Where two flat colours meet, they blend over this fraction of the diagonal of the mesh's bounds.
const BLEND_WIDTH: f32 = 1.0 / 512.0;
/// A vertex is on a colour border if its faces differ there by more than this, in sRGB from 0 to 1.
const BORDER_THRESHOLD: f32 = 0.04;
/// A rank is accepted if it is at most this far below the logarithm of the resolution that is needed.
const RANK_TOLERANCE: f32 = 0.2;
/// Faces are sampled in parallel in batches of this many, which bounds the memory in use.
const BATCH_FACES: usize = 4096;

/// Bakes the mesh's first frame. Without a `resolution`, each face gets one that matches its texel density.
pub fn bake(mesh: &Mesh, resolution: Option<u32>) -> Result<PaintedMesh> {
    let (surface, source_triangles) = WeldedMesh::of(mesh)?;
    let triangles: Vec<Triangle> = source_triangles.iter().map(|&source| mesh.triangles[source]).collect();
    let ranks = match resolution {
        None => choose_ranks(mesh, &surface, &triangles),
        Some(resolution) => vec![rank_of(resolution)?; triangles.len()],
    };
    let oversampling = |face: usize| {
        rank_for(longest_edge_texels(mesh, triangles[face]) / 2.0)
            .saturating_sub(ranks[face])
            .min(MAX_OVERSAMPLING)
    };
    let mut painted = paint(surface, &ranks, oversampling, |face, weights| {
        mesh.color(triangles[face], weights).truncate()
    })?;
    let shading_indices: Vec<usize> =
        mesh.materials.iter().map(|material| material.shading.index_in(&mut painted.materials)).collect();
    ensure!(
        painted.materials.len() <= MAX_MATERIALS,
        "it has {} materials; the limit is {MAX_MATERIALS}",
        painted.materials.len()
    );
    painted.face_materials =
        triangles.iter().map(|triangle| shading_indices[triangle.material as usize] as u8).collect();
    Ok(painted)
}

pub fn rank_of(resolution: u32) -> Result<u8> {
    let is_valid = resolution.is_power_of_two() && resolution.ilog2() <= MAX_RANK.into();
    ensure!(
        is_valid,
        InvalidOption(format!(
            "a face's resolution is a power of two up to {}, not {resolution}",
            1 << MAX_RANK
        ))
    );
    Ok(resolution.ilog2() as u8)
}

/// The automatic rank for a face that needs this many samples along an edge.
fn rank_for(samples: f32) -> u8 {
    (samples.log2() - RANK_TOLERANCE).ceil().clamp(0.0, MAX_AUTO_RANK.into()) as u8
}

/// The length of the triangle's longest edge in texture space, in texels. It is 0 without a texture.
fn longest_edge_texels(mesh: &Mesh, triangle: Triangle) -> f32 {
    let size = mesh.materials[triangle.material as usize]
        .texture
        .as_ref()
        .map_or(UVec2::ZERO, |texture| texture.bitmap.size);
    let [a, b, c] = triangle.corners.map(|corner| mesh.vertices[corner as usize].uv * size.as_vec2());
    [a.distance(b), b.distance(c), c.distance(a)].into_iter().fold(0.0, f32::max)
}

/// Gives each face the rank that resolves its texture and keeps colour borders sharp, within the sample
/// budget.
fn choose_ranks(mesh: &Mesh, surface: &WeldedMesh, triangles: &[Triangle]) -> Vec<u8> {
    let mut color_ranges = vec![[Vec3::MAX, Vec3::MIN]; surface.positions.len()];
    for (corners, &triangle) in surface.triangles.iter().zip(triangles) {
        for (&vertex, weights) in corners.iter().zip(Vec3::AXES) {
            let color = linear_to_srgb(mesh.color(triangle, weights).truncate());
            let [min, max] = color_ranges[vertex as usize];
            color_ranges[vertex as usize] = [min.min(color), max.max(color)];
        }
    }
    let [min, max] = surface.bounds();
    let needed_rank = |face: usize| {
        let is_on_color_border = surface.triangles[face]
            .iter()
            .map(|&vertex| color_ranges[vertex as usize])
            .any(|[min, max]| (max - min).max_element() > BORDER_THRESHOLD);
        let [a, b, c] = surface.corners(face);
        let blend_widths =
            a.distance(b).max(b.distance(c)).max(c.distance(a)) / (BLEND_WIDTH * min.distance(max));
        rank_for(longest_edge_texels(mesh, triangles[face]).max(if is_on_color_border {
            blend_widths
        } else {
            0.0
        }))
    };
    let mut ranks: Vec<u8> = (0..triangles.len()).map(needed_rank).collect();
    while ranks.iter().map(|&rank| (1usize << (2 * rank)) / 2).sum::<usize>() > AUTO_SAMPLE_BUDGET {
        ranks.iter_mut().for_each(|rank| *rank = rank.saturating_sub(1));
    }
    ranks
}

/// One face's contribution to one mip level.
struct FaceSamples {
    interior: Vec<Rgb>,
    /// The samples on the face's vertices and edges: each one's index in the level, and its linear RGB.
    shared: Vec<(usize, Vec3)>,
}

/// Samples every face at every mip level. `color` takes a face and barycentric coordinates, and returns
/// linear RGB. A sample that several faces share is the mean of their colours. The caller fills in the
/// materials.
pub fn paint(
    surface: WeldedMesh,
    ranks: &[u8],
    oversampling: impl Fn(usize) -> u8 + Sync,
    color: impl Fn(usize, Vec3) -> Vec3 + Sync,
) -> Result<PaintedMesh> {
    let layout = SampleLayout::new(&surface, ranks)?;
    let face_levels = |face: usize| {
        let finest = 1 << (ranks[face] + oversampling(face));
        let weights = |point: UVec2| point.extend(finest - point.element_sum()).as_vec3() / finest as f32;
        let finest_patch = Patch::new(finest, |point| color(face, glam::Vec3Swizzles::zxy(weights(point))));
        let mut pyramid: Vec<Patch> =
            std::iter::successors(Some(finest_patch), |patch| (patch.resolution > 1).then(|| patch.halved()))
                .collect();
        pyramid.reverse();
        (0..layout.level_count())
            .map(|level| face_samples_at(&layout, &pyramid, face, level))
            .collect::<Vec<_>>()
    };
    let mut levels: Vec<Vec<Rgb>> =
        (0..layout.level_count()).map(|level| vec![[0; 3]; layout.sample_count(level)]).collect();
    let mut sums: Vec<Vec<Vec4>> =
        (0..levels.len()).map(|level| vec![Vec4::ZERO; layout.face_samples(level, 0).start]).collect();
    let bar = crate::progress::bar("Baking colours", ranks.len());
    for first in (0..ranks.len()).step_by(BATCH_FACES) {
        let batch: Vec<_> =
            (first..ranks.len().min(first + BATCH_FACES)).into_par_iter().map(face_levels).collect();
        bar.inc(batch.len() as u64);
        for (face, face_levels) in (first..).zip(batch) {
            for (level, FaceSamples { interior, shared }) in face_levels.into_iter().enumerate() {
                levels[level][layout.face_samples(level, face)].copy_from_slice(&interior);
                shared.into_iter().for_each(|(index, color)| sums[level][index] += color.extend(1.0));
            }
        }
    }
    for (level, sums) in levels.iter_mut().zip(sums) {
        level.iter_mut().zip(sums).for_each(|(sample, sum)| *sample = srgb_bytes(sum.truncate() / sum.w));
    }
    Ok(PaintedMesh { face_materials: vec![0; ranks.len()], surface, materials: Vec::new(), layout, levels })
}

/// Extracts the samples of face `index` for one mip level. `pyramid[rank]` holds the face's colours at that
/// rank.
fn face_samples_at(layout: &SampleLayout, pyramid: &[Patch], index: usize, level: usize) -> FaceSamples {
    let face = &layout.faces[index];
    let at_rank = |rank| &pyramid[resolution(rank, level).ilog2() as usize];
    let (face_patch, mut shared) = (at_rank(face.rank), Vec::new());
    for side in 0..3 {
        let (vertex_level, vertex) = layout.vertex_sample(level, face.corners[side]);
        shared.extend((vertex_level == level).then(|| (vertex, face_patch.get(face_patch.on_side(side, 0)))));
        let edge = face.edges[side] as usize;
        let patch = at_rank(layout.edges[edge].rank);
        let is_forwards = layout.edges[edge].ends[0] == face.corners[side];
        let color =
            |step| patch.get(patch.on_side(side, if is_forwards { step } else { patch.resolution - step }));
        shared.extend(layout.edge_samples(level, edge).zip((1..).map(color)));
    }
    FaceSamples {
        interior: inner_points(face_patch.resolution)
            .map(|point| srgb_bytes(face_patch.get(point)))
            .collect(),
        shared,
    }
}
