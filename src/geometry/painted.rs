//! Mesh Colors, after Yuksel, Keyser and House (2010): colours on a mesh's vertices, along its edges and inside its
//! faces.
//!
//! A face of resolution `r` has a sample at each `(i, j)` with `i + j <= r`, whose barycentric weights are
//! `i / r` for the second corner and `j / r` for the third. Samples on vertices and edges are shared between
//! faces. An edge has the lowest resolution of its faces, and finer faces interpolate it, so colour is
//! continuous. Each mip level halves every resolution, down to 1.

use std::ops::Range;

use anyhow::{Result, ensure};
use glam::{U8Vec3, UVec2, Vec3};
use rustc_hash::FxHashMap;

use super::{Material, WeldedMesh};

/// The highest *rank*. A rank is the base-2 logarithm of a face's or an edge's resolution.
pub const MAX_RANK: u8 = 10;
pub const MAX_COLOR_SAMPLES: usize = 1 << 26;

/// An sRGB colour.
pub type Rgb = [u8; 3];

/// A triangle mesh with Mesh Colors in place of textures.
pub struct PaintedMesh {
    pub surface: WeldedMesh,
    pub materials: Vec<Material>,
    /// For each face, an index into `materials`.
    pub face_materials: Vec<u8>,
    pub layout: SampleLayout,
    /// The samples of each mip level, finest level first. `layout` says where each sample is.
    pub levels: Vec<Vec<Rgb>>,
}

/// The layout of a mesh's colour samples. Each mip level holds the vertices' samples, then those inside the
/// edges, and then those inside the faces.
pub struct SampleLayout {
    pub faces: Vec<Face>,
    pub edges: Vec<Edge>,
    /// For each vertex, the highest rank of its faces.
    vertex_ranks: Vec<u8>,
    /// For each level, the offset of the first sample of each vertex, edge and face, and lastly the sample
    /// count.
    offsets: Vec<Vec<u32>>,
}

pub struct Face {
    pub corners: [u32; 3],
    /// The index of the edge from each corner to the next.
    pub edges: [u32; 3],
    pub rank: u8,
}

/// An edge between two vertices. `ends` has the lower index first, and the samples run in that direction.
pub struct Edge {
    pub ends: [u32; 2],
    pub rank: u8,
}

/// The resolution of a face or an edge at a mip level.
pub fn resolution(rank: u8, level: usize) -> u32 {
    1 << usize::from(rank).saturating_sub(level)
}

impl SampleLayout {
    /// Finds the edges of `surface`, and lays out the samples. `ranks` has the rank of each face.
    pub fn new(surface: &WeldedMesh, ranks: &[u8]) -> Result<Self> {
        let mut edges = Vec::<Edge>::new();
        let mut edge_indices = FxHashMap::default();
        let mut vertex_ranks = vec![0; surface.positions.len()];
        let face = |(&corners, &rank): (&[u32; 3], &u8)| {
            let edges = [0, 1, 2].map(|side| {
                let (from, to) = (corners[side], corners[(side + 1) % 3]);
                let ends = [from.min(to), from.max(to)];
                let edge_index = *edge_indices.entry(ends).or_insert(edges.len());
                edges.extend((edge_index == edges.len()).then_some(Edge { ends, rank }));
                edges[edge_index].rank = edges[edge_index].rank.min(rank);
                vertex_ranks[from as usize] = rank.max(vertex_ranks[from as usize]);
                edge_index as u32
            });
            Face { corners, edges, rank }
        };
        let faces: Vec<Face> = surface.triangles.iter().zip(ranks).map(face).collect();
        let (mut offsets, mut total) = (Vec::new(), 0);
        for level in 0..=usize::from(ranks.iter().copied().max().unwrap_or(0)) {
            let inner = |rank| resolution(rank, level) as usize - 1;
            let counts = (vertex_ranks.iter().map(|&rank| usize::from(usize::from(rank) >= level)))
                .chain(edges.iter().map(|edge| inner(edge.rank)))
                .chain(faces.iter().map(|face| inner(face.rank) * inner(face.rank).saturating_sub(1) / 2));
            total += counts.clone().sum::<usize>() + vertex_ranks.len() + edges.len() + faces.len();
            ensure!(
                total <= MAX_COLOR_SAMPLES,
                "it would have over {MAX_COLOR_SAMPLES} colour samples; try a lower --resolution"
            );
            offsets.push(
                counts
                    .chain([0])
                    .scan(0, |end, count| Some(std::mem::replace(end, *end + count as u32)))
                    .collect(),
            );
        }
        Ok(Self { faces, edges, vertex_ranks, offsets })
    }

    pub fn level_count(&self) -> usize {
        self.offsets.len()
    }

    pub fn sample_count(&self, level: usize) -> usize {
        self.offsets[level][self.offsets[level].len() - 1] as usize
    }

    /// The range of all the vertices' samples in a level.
    pub fn vertex_samples(&self, level: usize) -> Range<usize> {
        0..self.offsets[level][self.vertex_ranks.len()] as usize
    }

    /// The level and the index of a vertex's sample. A vertex has no samples beyond the level in which its
    /// last face reaches a resolution of 1, so coarser levels use the sample of that level.
    pub fn vertex_sample(&self, level: usize, vertex: u32) -> (usize, usize) {
        let level = level.min(self.vertex_ranks[vertex as usize].into());
        (level, self.offsets[level][vertex as usize] as usize)
    }

    /// The range of the samples inside an edge, without its ends.
    pub fn edge_samples(&self, level: usize, edge: usize) -> Range<usize> {
        self.element(level, self.vertex_ranks.len() + edge)
    }

    /// The range of the samples inside a face, in the order of [`inner_points`].
    pub fn face_samples(&self, level: usize, face: usize) -> Range<usize> {
        self.element(level, self.vertex_ranks.len() + self.edges.len() + face)
    }

    fn element(&self, level: usize, element: usize) -> Range<usize> {
        self.offsets[level][element] as usize..self.offsets[level][element + 1] as usize
    }

    /// The interpolated colour at `fraction` of the way along an edge.
    pub fn along(&self, levels: &[Vec<Rgb>], level: usize, edge: usize, fraction: f32) -> Vec3 {
        let Edge { ends, rank } = &self.edges[edge];
        let first = self.edge_samples(level, edge).start;
        let last = resolution(*rank, level) as usize;
        let sample = |step: usize| {
            let (level, index) = if step.is_multiple_of(last) {
                self.vertex_sample(level, ends[step / last])
            } else {
                (level, first + step - 1)
            };
            U8Vec3::from(levels[level][index]).as_vec3()
        };
        let at = fraction * last as f32;
        if at.fract() == 0.0 {
            sample(at as usize)
        } else {
            sample(at as usize).lerp(sample(at as usize + 1), at.fract())
        }
    }

    /// A face's patch at a level, with only its border filled in. The inside is black.
    pub fn border(&self, levels: &[Vec<Rgb>], level: usize, face: usize) -> Patch {
        let Face { corners, edges, rank } = &self.faces[face];
        let mut patch = Patch::new(resolution(*rank, level), |_| Vec3::ZERO);
        for (side, step) in
            (0..3).flat_map(|side| (0..resolution(*rank, level)).map(move |step| (side, step)))
        {
            let fraction = step as f32 / patch.resolution as f32;
            let is_forwards = corners[side] < corners[(side + 1) % 3];
            patch.set(
                patch.on_side(side, step),
                self.along(
                    levels,
                    level,
                    edges[side] as usize,
                    if is_forwards { fraction } else { 1.0 - fraction },
                ),
            );
        }
        patch
    }

    /// Gathers all of a face's samples at a level.
    pub fn patch(&self, levels: &[Vec<Rgb>], level: usize, face: usize) -> Patch {
        let mut patch = self.border(levels, level, face);
        for (point, &color) in
            inner_points(patch.resolution).zip(&levels[level][self.face_samples(level, face)])
        {
            patch.set(point, U8Vec3::from(color).as_vec3());
        }
        patch
    }
}

/// The `(i, j)` of the samples strictly inside a face, row by row.
pub fn inner_points(resolution: u32) -> impl Iterator<Item = UVec2> {
    (1..resolution).flat_map(move |j| (1..resolution - j).map(move |i| UVec2::new(i, j)))
}

/// All the samples of one face at one level, including its border, row by row.
pub struct Patch {
    pub resolution: u32,
    pub colors: Vec<Vec3>,
}

impl Patch {
    pub fn new(resolution: u32, color: impl Fn(UVec2) -> Vec3) -> Self {
        let points = (0..=resolution).flat_map(|j| (0..=resolution - j).map(move |i| UVec2::new(i, j)));
        Self { resolution, colors: points.map(color).collect() }
    }

    fn index(&self, UVec2 { x: i, y: j }: UVec2) -> usize {
        (j * (2 * self.resolution + 3 - j) / 2 + i) as usize
    }

    pub fn get(&self, point: UVec2) -> Vec3 {
        self.colors[self.index(point)]
    }

    fn set(&mut self, point: UVec2, color: Vec3) {
        let index = self.index(point);
        self.colors[index] = color;
    }

    /// The point that is `step` samples from corner `side` towards the next corner.
    pub fn on_side(&self, side: usize, step: u32) -> UVec2 {
        [[step, 0], [self.resolution - step, step], [0, self.resolution - step]][side].into()
    }

    /// Upsamples the patch: the colour at a point of a patch with twice the resolution. Such a point is
    /// either one of these samples or midway between two.
    pub fn between(&self, point: UVec2) -> Vec3 {
        (self.get(UVec2::new(point.x.div_ceil(2), point.y / 2))
            + self.get(UVec2::new(point.x / 2, point.y.div_ceil(2))))
            / 2.0
    }

    /// Downsamples the patch to half its resolution, with a tent filter.
    pub fn halved(&self) -> Self {
        const TAPS: [[i32; 2]; 8] = [[0, 0], [0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, -1], [-1, 1]];
        Self::new(self.resolution / 2, |point| {
            let taps = TAPS.iter().filter_map(|&offset| (2 * point).checked_add_signed(offset.into()));
            // The neighbouring face also counts the samples on a shared edge, so each face gives them half
            // weight.
            let is_shared = |at: UVec2| at.min_element() == 0 || at.element_sum() == self.resolution;
            let weighted = |tap| {
                self.get(tap).extend(1.0) * if is_shared(2 * point) && is_shared(tap) { 0.5 } else { 1.0 }
            };
            let sum: glam::Vec4 = taps.filter(|tap| tap.element_sum() <= self.resolution).map(weighted).sum();
            sum.truncate() / sum.w
        })
    }
}
