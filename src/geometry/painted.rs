//! Mesh Colors, after Yuksel, Keyser and House (2010): colours on a mesh's vertices, along its edges and inside its faces.
//!
//! A face of resolution `r` has its samples at `(i, j)`, which is `i / r` of the way to its second corner and `j / r` to
//! its third. Those on its border are shared. An edge has the lowest resolution of its faces, and finer faces
//! interpolate it, so colour is continuous. Each mip level halves every resolution, down to 1.

use std::ops::Range;

use anyhow::{Result, ensure};
use glam::{U8Vec3, UVec2, Vec3};
use rustc_hash::FxHashMap;

use super::{Material, Welded};

/// Resolutions are kept as their logarithms, which are called ranks.
pub const MAX_RANK: u8 = 10;
pub const MAX_COLOR_SAMPLES: usize = 1 << 26;

pub type Rgb = [u8; 3];

pub struct PaintedMesh {
    pub surface: Welded,
    pub materials: Vec<Material>,
    /// An index into those for each face.
    pub face_materials: Vec<u8>,
    pub atlas: Atlas,
    /// sRGB, finest level first.
    pub levels: Vec<Vec<Rgb>>,
}

/// Which samples there are.
pub struct Atlas {
    pub faces: Vec<Face>,
    pub edges: Vec<Edge>,
    vertex_ranks: Vec<u8>,
    /// For each level, where the samples of each vertex, then each edge, then each face begin, and where they end.
    starts: Vec<Vec<u32>>,
}

pub struct Face {
    pub corners: [u32; 3],
    /// From each corner to the next.
    pub edges: [u32; 3],
    pub rank: u8,
}

/// Its samples run from its lower vertex to its higher.
pub struct Edge {
    pub ends: [u32; 2],
    pub rank: u8,
}

pub fn resolution(rank: u8, level: usize) -> u32 {
    1 << usize::from(rank).saturating_sub(level)
}

impl Atlas {
    pub fn new(surface: &Welded, ranks: &[u8]) -> Result<Self> {
        let mut edges = Vec::<Edge>::new();
        let mut numbers = FxHashMap::default();
        let mut vertex_ranks = vec![0; surface.positions.len()];
        let face = |(&corners, &rank): (&[u32; 3], &u8)| {
            let edges = [0, 1, 2].map(|side| {
                let (from, to) = (corners[side], corners[(side + 1) % 3]);
                let ends = [from.min(to), from.max(to)];
                let number = *numbers.entry(ends).or_insert(edges.len());
                edges.extend((number == edges.len()).then_some(Edge { ends, rank }));
                edges[number].rank = edges[number].rank.min(rank);
                vertex_ranks[from as usize] = rank.max(vertex_ranks[from as usize]);
                number as u32
            });
            Face { corners, edges, rank }
        };
        let faces: Vec<Face> = surface.triangles.iter().zip(ranks).map(face).collect();
        let (mut starts, mut total) = (Vec::new(), 0);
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
            starts.push(
                counts
                    .chain([0])
                    .scan(0, |end, count| Some(std::mem::replace(end, *end + count as u32)))
                    .collect(),
            );
        }
        Ok(Self { faces, edges, vertex_ranks, starts })
    }

    pub fn level_count(&self) -> usize {
        self.starts.len()
    }

    pub fn sample_count(&self, level: usize) -> usize {
        self.starts[level][self.starts[level].len() - 1] as usize
    }

    /// They come first in a level.
    pub fn vertex_samples(&self, level: usize) -> Range<usize> {
        0..self.starts[level][self.vertex_ranks.len()] as usize
    }

    /// A vertex has a sample in each level in which any of its faces has changed.
    pub fn vertex_sample(&self, level: usize, vertex: u32) -> (usize, usize) {
        let level = level.min(self.vertex_ranks[vertex as usize].into());
        (level, self.starts[level][vertex as usize] as usize)
    }

    pub fn edge_samples(&self, level: usize, edge: usize) -> Range<usize> {
        self.element(level, self.vertex_ranks.len() + edge)
    }

    /// In the order of [`inner_points`].
    pub fn face_samples(&self, level: usize, face: usize) -> Range<usize> {
        self.element(level, self.vertex_ranks.len() + self.edges.len() + face)
    }

    fn element(&self, level: usize, element: usize) -> Range<usize> {
        self.starts[level][element] as usize..self.starts[level][element + 1] as usize
    }

    /// The colour at a share of the way along an edge.
    pub fn along(&self, levels: &[Vec<Rgb>], level: usize, edge: usize, share: f32) -> Vec3 {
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
        let at = share * last as f32;
        if at.fract() == 0.0 {
            sample(at as usize)
        } else {
            sample(at as usize).lerp(sample(at as usize + 1), at.fract())
        }
    }

    /// A face's border at a level, with the inside left black.
    pub fn border(&self, levels: &[Vec<Rgb>], level: usize, face: usize) -> Patch {
        let Face { corners, edges, rank } = &self.faces[face];
        let mut patch = Patch::new(resolution(*rank, level), |_| Vec3::ZERO);
        for (side, step) in
            (0..3).flat_map(|side| (0..resolution(*rank, level)).map(move |step| (side, step)))
        {
            let share = step as f32 / patch.resolution as f32;
            let is_forwards = corners[side] < corners[(side + 1) % 3];
            patch.set(
                patch.on_side(side, step),
                self.along(
                    levels,
                    level,
                    edges[side] as usize,
                    if is_forwards { share } else { 1.0 - share },
                ),
            );
        }
        patch
    }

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

/// Row by row.
pub fn inner_points(resolution: u32) -> impl Iterator<Item = UVec2> {
    (1..resolution).flat_map(move |j| (1..resolution - j).map(move |i| UVec2::new(i, j)))
}

/// All of one face's samples, row by row.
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

    /// A point that is `step` samples from a corner towards the next.
    pub fn on_side(&self, side: usize, step: u32) -> UVec2 {
        [[step, 0], [self.resolution - step, step], [0, self.resolution - step]][side].into()
    }

    /// At a point of the patch with twice the resolution, which is one of these samples or midway between two.
    pub fn between(&self, point: UVec2) -> Vec3 {
        (self.get(UVec2::new(point.x.div_ceil(2), point.y / 2))
            + self.get(UVec2::new(point.x / 2, point.y.div_ceil(2))))
            / 2.0
    }

    /// With half the resolution, by a tent filter.
    pub fn halved(&self) -> Self {
        const TAPS: [[i32; 2]; 8] = [[0, 0], [0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, -1], [-1, 1]];
        Self::new(self.resolution / 2, |point| {
            let taps = TAPS.iter().filter_map(|&offset| (2 * point).checked_add_signed(offset.into()));
            // The face next door counts the samples on their edge too, so each gives them half the weight.
            let is_shared = |at: UVec2| at.min_element() == 0 || at.element_sum() == self.resolution;
            let weighted = |tap| {
                self.get(tap).extend(1.0) * if is_shared(2 * point) && is_shared(tap) { 0.5 } else { 1.0 }
            };
            let sum: glam::Vec4 = taps.filter(|tap| tap.element_sum() <= self.resolution).map(weighted).sum();
            sum.truncate() / sum.w
        })
    }
}
