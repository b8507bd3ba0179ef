//! Baking a mesh's textures and vertex colours into Mesh Colors.

use anyhow::{Result, ensure};
use glam::{UVec2, Vec3, Vec4};
use rayon::prelude::*;

use crate::{
    color::{linear_to_srgb, srgb_bytes},
    geometry::{
        Atlas, MAX_MATERIALS, MAX_RANK, Mesh, PaintedMesh, Patch, Rgb, Triangle, Welded, inner_points,
        resolution,
    },
};

/// A face that is coarser than its texture is sampled up to this many ranks finer, and filtered down.
const MAX_OVERSAMPLING: u8 = 2;
const MAX_CHOSEN_RANK: u8 = 9;
/// Ranks that are chosen are lowered until the finest level has about this many samples.
const CHOSEN_SAMPLES: usize = 1 << 23;
/// Where flat colours meet, they blend over this share of the mesh's size.
const BLEND_WIDTH: f32 = 1.0 / 512.0;

/// With no `resolution`, each face gets what its texture's density asks for.
pub fn bake(mesh: &Mesh, resolution: Option<u32>) -> Result<PaintedMesh> {
    let (surface, sources) = Welded::of(mesh)?;
    let triangles: Vec<Triangle> = sources.iter().map(|&source| mesh.triangles[source]).collect();
    let ranks = match resolution {
        None => choose_ranks(mesh, &surface, &triangles),
        Some(resolution) => vec![rank_of(resolution)?; triangles.len()],
    };
    let oversampling = |face: usize| {
        rank_for(texels_across(mesh, triangles[face]) / 2.0).saturating_sub(ranks[face]).min(MAX_OVERSAMPLING)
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
    ensure!(is_valid, "a face's resolution is a power of two up to {}, not {resolution}", 1 << MAX_RANK);
    Ok(resolution.ilog2() as u8)
}

fn rank_for(samples: f32) -> u8 {
    (samples.log2() - 0.2).ceil().clamp(0.0, MAX_CHOSEN_RANK.into()) as u8
}

/// Along its longest side.
fn texels_across(mesh: &Mesh, triangle: Triangle) -> f32 {
    let size = mesh.materials[triangle.material as usize]
        .texture
        .as_ref()
        .map_or(UVec2::ZERO, |texture| texture.bitmap.size);
    let [a, b, c] = triangle.corners.map(|corner| mesh.vertices[corner as usize].uv * size.as_vec2());
    [a.distance(b), b.distance(c), c.distance(a)].into_iter().fold(0.0, f32::max)
}

fn choose_ranks(mesh: &Mesh, surface: &Welded, triangles: &[Triangle]) -> Vec<u8> {
    let mut spreads = vec![[Vec3::MAX, Vec3::MIN]; surface.positions.len()];
    for (corners, &triangle) in surface.triangles.iter().zip(triangles) {
        for (&vertex, weights) in corners.iter().zip(Vec3::AXES) {
            let color = linear_to_srgb(mesh.color(triangle, weights).truncate());
            let [min, max] = spreads[vertex as usize];
            spreads[vertex as usize] = [min.min(color), max.max(color)];
        }
    }
    let [min, max] = surface.bounds();
    let wanted = |face: usize| {
        let is_on_border = surface.triangles[face]
            .iter()
            .map(|&vertex| spreads[vertex as usize])
            .any(|[min, max]| (max - min).max_element() > 0.04);
        let [a, b, c] = surface.corners(face);
        let blends = a.distance(b).max(b.distance(c)).max(c.distance(a)) / (BLEND_WIDTH * min.distance(max));
        rank_for(texels_across(mesh, triangles[face]).max(if is_on_border { blends } else { 0.0 }))
    };
    let mut ranks: Vec<u8> = (0..triangles.len()).map(wanted).collect();
    while ranks.iter().map(|&rank| (1usize << (2 * rank)) / 2).sum::<usize>() > CHOSEN_SAMPLES {
        ranks.iter_mut().for_each(|rank| *rank = rank.saturating_sub(1));
    }
    ranks
}

/// What one face gives to one level.
struct Share {
    inner: Vec<Rgb>,
    /// Samples that it shares, by their place in the level, in linear light.
    shared: Vec<(usize, Vec3)>,
}

/// `color` gives linear light at the weights of a face's corners. A shared sample is the mean of what its faces see.
/// The materials are left to the caller.
pub fn paint(
    surface: Welded,
    ranks: &[u8],
    oversampling: impl Fn(usize) -> u8 + Sync,
    color: impl Fn(usize, Vec3) -> Vec3 + Sync,
) -> Result<PaintedMesh> {
    let atlas = Atlas::new(&surface, ranks)?;
    let shares = |face: usize| {
        let finest = 1 << (ranks[face] + oversampling(face));
        let weights = |point: UVec2| point.extend(finest - point.element_sum()).as_vec3() / finest as f32;
        let top = Patch::new(finest, |point| color(face, glam::Vec3Swizzles::zxy(weights(point))));
        let mut pyramid: Vec<Patch> =
            std::iter::successors(Some(top), |patch| (patch.resolution > 1).then(|| patch.halved()))
                .collect();
        pyramid.reverse();
        (0..atlas.level_count()).map(|level| share(&atlas, &pyramid, face, level)).collect::<Vec<_>>()
    };
    let mut levels: Vec<Vec<Rgb>> =
        (0..atlas.level_count()).map(|level| vec![[0; 3]; atlas.sample_count(level)]).collect();
    let mut sums: Vec<Vec<Vec4>> =
        (0..levels.len()).map(|level| vec![Vec4::ZERO; atlas.face_samples(level, 0).start]).collect();
    let bar = crate::progress::bar("Baking colours", ranks.len());
    for first in (0..ranks.len()).step_by(4096) {
        let batch: Vec<_> = (first..ranks.len().min(first + 4096)).into_par_iter().map(shares).collect();
        bar.inc(batch.len() as u64);
        for (face, shares) in (first..).zip(batch) {
            for (level, Share { inner, shared }) in shares.into_iter().enumerate() {
                levels[level][atlas.face_samples(level, face)].copy_from_slice(&inner);
                shared.into_iter().for_each(|(index, color)| sums[level][index] += color.extend(1.0));
            }
        }
    }
    for (level, sums) in levels.iter_mut().zip(sums) {
        level.iter_mut().zip(sums).for_each(|(sample, sum)| *sample = srgb_bytes(sum.truncate() / sum.w));
    }
    Ok(PaintedMesh { face_materials: vec![0; ranks.len()], surface, materials: Vec::new(), atlas, levels })
}

/// `pyramid` has the face at each rank.
fn share(atlas: &Atlas, pyramid: &[Patch], index: usize, level: usize) -> Share {
    let face = &atlas.faces[index];
    let at_rank = |rank| &pyramid[resolution(rank, level).ilog2() as usize];
    let (own, mut shared) = (at_rank(face.rank), Vec::new());
    for side in 0..3 {
        let (vertex_level, vertex) = atlas.vertex_sample(level, face.corners[side]);
        shared.extend((vertex_level == level).then(|| (vertex, own.get(own.on_side(side, 0)))));
        let edge = face.edges[side] as usize;
        let patch = at_rank(atlas.edges[edge].rank);
        let is_forwards = atlas.edges[edge].ends[0] == face.corners[side];
        let color =
            |step| patch.get(patch.on_side(side, if is_forwards { step } else { patch.resolution - step }));
        shared.extend(atlas.edge_samples(level, edge).zip((1..).map(color)));
    }
    Share { inner: inner_points(own.resolution).map(|point| srgb_bytes(own.get(point))).collect(), shared }
}
