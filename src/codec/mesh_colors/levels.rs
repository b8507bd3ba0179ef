//! The way through a mesh's samples, which the encoder and the decoder share: from the coarsest level up, first its
//! edges and then its faces. Each is predicted only from what has been decoded, so errors do not pile up.

use std::ops::Range;

use anyhow::{Result, ensure};
use glam::{U8Vec3, UVec2, Vec3};
use rayon::prelude::*;

use super::{
    Chroma, Coding, Mips,
    block::{Samples, Shape},
    entropy::{self, Coded, Lane, Reader, Stream, Writer},
    quality::{to_rgb, to_ycbcr},
};
use crate::{
    codec::{ByteReader, ByteWriter},
    geometry::{Atlas, PaintedMesh, Rgb, resolution},
};

/// A stream ends once it has this many samples.
const STREAM_SAMPLES: usize = 1 << 16;
/// The encoder rounds a coefficient up from this share of a step. More than a half saves more bits than it adds error.
const ROUNDING: f32 = 0.62;

type Levels = Vec<Vec<Rgb>>;

/// Also returns what the decoder will get.
pub fn encode(mesh: &PaintedMesh, coding: Coding) -> Result<(Coded, Levels)> {
    let (mut out, atlas) = (ByteWriter::default(), &mesh.atlas);
    let vertices: Levels = mesh
        .levels
        .iter()
        .enumerate()
        .map(|(level, samples)| samples[atlas.vertex_samples(level)].to_vec())
        .collect();
    vertices.iter().for_each(|colors| out.0.extend(colors.as_flattened()));
    let (decoded, streams) =
        Coder::new(atlas, coding, Some(&mesh.levels), vertices).run(|| Ok(Writer::default()))?;
    entropy::write(&streams, &mut out)?;
    Ok((Coded(out.0), decoded))
}

pub fn decode(atlas: &Atlas, coding: Coding, coded: &Coded) -> Result<Levels> {
    let mut input = ByteReader(&coded.0);
    let vertices = (0..atlas.level_count())
        .map(|level| Ok(input.bytes(3 * atlas.vertex_samples(level).len())?.as_chunks().0.to_vec()));
    let coder = Coder::new(atlas, coding, None, vertices.collect::<Result<_>>()?);
    let models = entropy::read_models(&mut input)?;
    let (levels, _) = coder.run(|| Reader::new(&mut input, &models))?;
    ensure!(input.0.is_empty(), "there is more data after its colours");
    Ok(levels)
}

struct Coder<'a> {
    atlas: &'a Atlas,
    coding: Coding,
    /// The decoder has none.
    originals: Option<&'a Levels>,
    /// Each starts with its vertices, and grows.
    decoded: Levels,
    /// By their length, and by their diagonals, less one.
    edge_shapes: Vec<Shape>,
    face_shapes: Vec<Shape>,
}

impl<'a> Coder<'a> {
    fn new(atlas: &'a Atlas, coding: Coding, originals: Option<&'a Levels>, decoded: Levels) -> Self {
        let edge_shapes = (1..=8).map(|length| Shape::of_edge(length, coding.quality)).collect();
        let face_shapes = (1..=15).map(|diagonals| Shape::of_face(diagonals, coding.quality)).collect();
        Self { atlas, coding, originals, decoded, edge_shapes, face_shapes }
    }

    fn run<S: Stream>(mut self, mut open: impl FnMut() -> Result<S>) -> Result<(Levels, Vec<S>)> {
        let (atlas, mut done) = (self.atlas, Vec::new());
        for (level, is_edge) in
            (0..atlas.level_count() - 1).rev().flat_map(|level| [(level, true), (level, false)])
        {
            let samples = |element| {
                if is_edge { atlas.edge_samples(level, element) } else { atlas.face_samples(level, element) }
            };
            let chunks = chunks(if is_edge { atlas.edges.len() } else { atlas.faces.len() }, samples);
            let mut streams = chunks.iter().map(|_| open()).collect::<Result<Vec<S>>>()?;
            let code = |(stream, chunk): (&mut S, Range<usize>)| {
                let mut colors = Vec::new();
                for element in chunk.filter(|&element| !samples(element).is_empty()) {
                    colors.extend(if is_edge {
                        self.edge(stream, level, element)
                    } else {
                        self.face(stream, level, element)
                    }?);
                }
                Ok(colors)
            };
            let parts = streams.par_iter_mut().zip(chunks).map(code).collect::<Result<Levels>>()?;
            self.decoded[level].extend(parts.into_iter().flatten());
            done.extend(streams);
        }
        Ok((self.decoded, done))
    }

    /// For each channel, whether it is coded at a level, and whether the coarser level is its base.
    fn channels(&self, level: usize) -> (usize, Vec3) {
        let is_half = level == 0 && self.coding.chroma == Chroma::Half;
        let base = f32::from(self.coding.mips == Mips::Differences);
        if is_half { (1, Vec3::new(base, 1.0, 1.0)) } else { (3, Vec3::splat(base)) }
    }

    fn original(&self, level: usize, index: usize) -> Vec3 {
        self.originals.map_or(Vec3::ZERO, |levels| to_ycbcr(U8Vec3::from(levels[level][index]).as_vec3()))
    }

    fn edge(&self, stream: &mut impl Stream, level: usize, edge: usize) -> Result<Vec<Rgb>> {
        let samples = self.atlas.edge_samples(level, edge);
        let (channels, weights) = self.channels(level);
        let count = resolution(self.atlas.edges[edge].rank, level) as usize;
        let mut colors = Vec::new();
        let color = |level, step: usize| {
            to_ycbcr(self.atlas.along(&self.decoded, level, edge, step as f32 / count as f32))
        };
        let mut mean = color(level, 0) - weights * color(level + 1, 0);
        for first in (0..samples.len()).step_by(8) {
            let length = (samples.len() - first).min(8);
            let (mut block, mut bases) = (Samples::default(), [Vec3::ZERO; 8]);
            for offset in 0..length {
                bases[offset] = weights * color(level + 1, 1 + first + offset);
                block[0][offset] = self.original(level, samples.start + first + offset) - bases[offset];
            }
            mean = self.block(stream, &self.edge_shapes[length - 1], &mut block, mean, (true, channels))?;
            colors.extend((0..length).map(|offset| to_rgb(bases[offset] + block[0][offset])));
        }
        Ok(colors)
    }

    fn face(&self, stream: &mut impl Stream, level: usize, face: usize) -> Result<Vec<Rgb>> {
        let samples = self.atlas.face_samples(level, face);
        let (channels, weights) = self.channels(level);
        let border = self.atlas.border(&self.decoded, level, face);
        let coarse = self.atlas.patch(&self.decoded, level + 1, face);
        let side = border.resolution - 2;
        let base = |point| weights * to_ycbcr(coarse.between(point));
        let index = |inner: UVec2| (inner.y * (2 * side + 1 - inner.y) / 2 + inner.x) as usize;
        // The first block is predicted by the two edges beside it, and the others by the block to their left or above.
        let beside = (1..=side.min(8)).flat_map(|step| [UVec2::new(step, 0), UVec2::new(0, step)]);
        let mut above = beside.map(|point| to_ycbcr(border.get(point)) - base(point)).sum::<Vec3>()
            / (2 * side.min(8)) as f32;
        let mut colors = vec![Rgb::default(); samples.len()];
        for top in (0..side).step_by(8) {
            let mut mean = above;
            for corner in (0..side - top).step_by(8).map(|left| UVec2::new(left, top)) {
                let shape = &self.face_shapes[(side - corner.element_sum()).min(15) as usize - 1];
                let mut block = Samples::default();
                for &(at, _) in shape.scan.iter().filter(|_| self.originals.is_some()) {
                    block[at.y as usize][at.x as usize] =
                        self.original(level, samples.start + index(corner + at)) - base(corner + at + 1);
                }
                mean = self.block(stream, shape, &mut block, mean, (false, channels))?;
                above = if corner.x == 0 { mean } else { above };
                for &(at, _) in &shape.scan {
                    colors[index(corner + at)] =
                        to_rgb(base(corner + at + 1) + block[at.y as usize][at.x as usize]);
                }
            }
        }
        Ok(colors)
    }

    /// Replaces the block with what is decoded, and returns the mean of that.
    fn block(
        &self,
        stream: &mut impl Stream,
        shape: &Shape,
        block: &mut Samples,
        neighbour: Vec3,
        (is_edge, channels): (bool, usize),
    ) -> Result<Vec3> {
        if self.originals.is_some() {
            shape.forwards(block);
        }
        // Differences from the coarser level are centred on 0, which predicts them better than any neighbour.
        let predicted = if self.coding.mips == Mips::Separate {
            neighbour * Vec3::new(1.0, (channels / 3) as f32, (channels / 3) as f32)
        } else {
            Vec3::ZERO
        };
        block[0][0] -= predicted;
        for (order, &(at, steps)) in shape.scan.iter().enumerate() {
            let value = &mut block[at.y as usize][at.x as usize];
            let (exact, mut rounded) = (*value / steps, Vec3::ZERO);
            for channel in 0..channels {
                let whole = (exact[channel] + (1.0 - ROUNDING).copysign(exact[channel])) as i32;
                rounded[channel] = stream.pass(Lane { is_edge, channel, is_dc: order == 0 }, whole)? as f32;
            }
            *value = rounded * steps;
        }
        block[0][0] += predicted;
        let mean = block[0][0];
        shape.backwards(block);
        Ok(mean)
    }
}

/// Cuts the elements into streams.
fn chunks(count: usize, samples: impl Fn(usize) -> Range<usize>) -> Vec<Range<usize>> {
    let (mut chunks, mut first) = (Vec::new(), 0);
    for element in 0..count {
        let length = samples(element).end - samples(first).start;
        if length >= STREAM_SAMPLES || length > 0 && element + 1 == count {
            chunks.push(first..element + 1);
            first = element + 1;
        }
    }
    chunks
}
