//! The coding loop, which the encoder and the decoder both run.
//!
//! It goes from the coarsest mip level to the finest, and in each level codes the edges and then the faces.
//! Prediction is closed-loop: it uses only decoded samples, so quantisation errors do not accumulate.

use std::ops::Range;

use anyhow::{Result, ensure};
use glam::{U8Vec3, UVec2, Vec3};
use rayon::prelude::*;

use super::{
    dct::{BlockShape, DIAGONALS, Samples},
    entropy::{self, CodedColors, CoefficientKind, Reader, Stream, Writer},
    options::{Chroma, Coding, Mips},
    quality::{to_rgb, to_ycbcr},
};
use crate::{
    codec::{ByteReader, ByteWriter},
    geometry::{PaintedMesh, Rgb, SampleLayout, resolution},
};

/// A stream ends after the edge or face that brings it to this many samples.
const STREAM_SAMPLES: usize = 1 << 16;
/// The encoder rounds a coefficient's magnitude up from this fraction of a step. A value above one half
/// widens the dead zone, which saves more bits than it adds error.
const ROUND_UP_THRESHOLD: f32 = 0.62;

/// The sRGB samples of each mip level, finest first.
type Levels = Vec<Vec<Rgb>>;

/// Compresses a mesh's colours. Also returns the samples that the decoder will reconstruct.
pub fn encode(mesh: &PaintedMesh, coding: Coding) -> Result<(CodedColors, Levels)> {
    let (mut out, layout) = (ByteWriter::default(), &mesh.layout);
    let vertices: Levels = mesh
        .levels
        .iter()
        .enumerate()
        .map(|(level, samples)| samples[layout.vertex_samples(level)].to_vec())
        .collect();
    vertices.iter().for_each(|colors| out.0.extend(colors.as_flattened()));
    let (decoded, streams) =
        Coder::new(layout, coding, Some(&mesh.levels), vertices).run(|| Ok(Writer::default()))?;
    entropy::write(&streams, &mut out)?;
    Ok((CodedColors(out.0), decoded))
}

/// Reconstructs the samples of every mip level.
pub fn decode(layout: &SampleLayout, coding: Coding, coded: &CodedColors) -> Result<Levels> {
    let mut input = ByteReader(&coded.0);
    let vertices = (0..layout.level_count())
        .map(|level| Ok(input.bytes(3 * layout.vertex_samples(level).len())?.as_chunks().0.to_vec()));
    let coder = Coder::new(layout, coding, None, vertices.collect::<Result<_>>()?);
    let models = entropy::read_models(&mut input)?;
    let (levels, _) = coder.run(|| Reader::new(&mut input, &models))?;
    ensure!(input.0.is_empty(), "there is more data after its colours");
    Ok(levels)
}

struct Coder<'a> {
    layout: &'a SampleLayout,
    coding: Coding,
    /// The samples to encode, or `None` when decoding.
    originals: Option<&'a Levels>,
    /// The samples reconstructed so far. Each level starts with its vertex colours, and grows as it is coded.
    decoded: Levels,
    /// The shape of an edge's block, indexed by its length less one.
    edge_shapes: Vec<BlockShape>,
    /// The shape of a face's block, indexed by its number of diagonals less one.
    face_shapes: Vec<BlockShape>,
}

impl<'a> Coder<'a> {
    fn new(layout: &'a SampleLayout, coding: Coding, originals: Option<&'a Levels>, decoded: Levels) -> Self {
        let edge_shapes = (1..=8).map(|length| BlockShape::for_edge(length, coding.quality)).collect();
        let face_shapes =
            (1..=DIAGONALS).map(|diagonals| BlockShape::for_face(diagonals, coding.quality)).collect();
        Self { layout, coding, originals, decoded, edge_shapes, face_shapes }
    }

    /// Codes every level. Returns the reconstructed samples, and the streams in file order.
    fn run<S: Stream>(mut self, mut open_stream: impl FnMut() -> Result<S>) -> Result<(Levels, Vec<S>)> {
        let (layout, mut done) = (self.layout, Vec::new());
        for (level, is_edge) in
            (0..layout.level_count() - 1).rev().flat_map(|level| [(level, true), (level, false)])
        {
            let samples = |element| {
                if is_edge {
                    layout.edge_samples(level, element)
                } else {
                    layout.face_samples(level, element)
                }
            };
            let chunks = chunks(if is_edge { layout.edges.len() } else { layout.faces.len() }, samples);
            let mut streams = chunks.iter().map(|_| open_stream()).collect::<Result<Vec<S>>>()?;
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

    /// Returns how many channels are coded at a level. Also returns a weight for each channel: 1 if the
    /// coarser level predicts it, and 0 if not.
    fn channels(&self, level: usize) -> (usize, Vec3) {
        let is_half = level == 0 && self.coding.chroma == Chroma::Half;
        let weight = f32::from(self.coding.mips == Mips::Differences);
        if is_half { (1, Vec3::new(weight, 1.0, 1.0)) } else { (3, Vec3::splat(weight)) }
    }

    /// A sample to encode, in Y'CbCr. When decoding it is zero.
    fn original(&self, level: usize, index: usize) -> Vec3 {
        self.originals.map_or(Vec3::ZERO, |levels| to_ycbcr(U8Vec3::from(levels[level][index]).as_vec3()))
    }

    /// Codes the samples inside an edge, and returns their reconstruction.
    fn edge(&self, stream: &mut impl Stream, level: usize, edge: usize) -> Result<Vec<Rgb>> {
        let samples = self.layout.edge_samples(level, edge);
        let (channels, weights) = self.channels(level);
        let count = resolution(self.layout.edges[edge].rank, level) as usize;
        let mut colors = Vec::new();
        let color = |level, step: usize| {
            to_ycbcr(self.layout.along(&self.decoded, level, edge, step as f32 / count as f32))
        };
        let mut mean = color(level, 0) - weights * color(level + 1, 0);
        for first in (0..samples.len()).step_by(8) {
            let length = (samples.len() - first).min(8);
            let (mut block, mut predictions) = (Samples::default(), [Vec3::ZERO; 8]);
            for offset in 0..length {
                predictions[offset] = weights * color(level + 1, 1 + first + offset);
                block[0][offset] = self.original(level, samples.start + first + offset) - predictions[offset];
            }
            mean = self.block(stream, &self.edge_shapes[length - 1], &mut block, mean, (true, channels))?;
            colors.extend((0..length).map(|offset| to_rgb(predictions[offset] + block[0][offset])));
        }
        Ok(colors)
    }

    /// Codes the samples inside a face, and returns their reconstruction.
    fn face(&self, stream: &mut impl Stream, level: usize, face: usize) -> Result<Vec<Rgb>> {
        let samples = self.layout.face_samples(level, face);
        let (channels, weights) = self.channels(level);
        let border = self.layout.border(&self.decoded, level, face);
        let coarse = self.layout.patch(&self.decoded, level + 1, face);
        let side = border.resolution - 2;
        let prediction = |point| weights * to_ycbcr(coarse.between(point));
        let index = |inner: UVec2| (inner.y * (2 * side + 1 - inner.y) / 2 + inner.x) as usize;
        // The first block's DC is predicted from the two edges beside it. Every other block's is predicted
        // from the block to its left, or at the start of a row from the block above.
        let beside = (1..=side.min(8)).flat_map(|step| [UVec2::new(step, 0), UVec2::new(0, step)]);
        let mut above = beside.map(|point| to_ycbcr(border.get(point)) - prediction(point)).sum::<Vec3>()
            / (2 * side.min(8)) as f32;
        let mut colors = vec![Rgb::default(); samples.len()];
        for top in (0..side).step_by(8) {
            let mut mean = above;
            for corner in (0..side - top).step_by(8).map(|left| UVec2::new(left, top)) {
                let shape = &self.face_shapes[((side - corner.element_sum()) as usize).min(DIAGONALS) - 1];
                let mut block = Samples::default();
                for &(at, _) in shape.scan.iter().filter(|_| self.originals.is_some()) {
                    block[at.y as usize][at.x as usize] = self
                        .original(level, samples.start + index(corner + at))
                        - prediction(corner + at + 1);
                }
                mean = self.block(stream, shape, &mut block, mean, (false, channels))?;
                above = if corner.x == 0 { mean } else { above };
                for &(at, _) in &shape.scan {
                    colors[index(corner + at)] =
                        to_rgb(prediction(corner + at + 1) + block[at.y as usize][at.x as usize]);
                }
            }
        }
        Ok(colors)
    }

    /// Codes one block, and replaces it with its reconstruction. Returns the reconstructed DC, which is the
    /// next block's `neighbour`.
    fn block(
        &self,
        stream: &mut impl Stream,
        shape: &BlockShape,
        block: &mut Samples,
        neighbour: Vec3,
        (is_edge, channels): (bool, usize),
    ) -> Result<Vec3> {
        if self.originals.is_some() {
            shape.forward(block);
        }
        // Differences from the coarser level are centred on 0, so 0 predicts their DC better than a neighbour
        // does.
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
                let quantised = (exact[channel] + (1.0 - ROUND_UP_THRESHOLD).copysign(exact[channel])) as i32;
                rounded[channel] = stream
                    .code_coefficient(CoefficientKind { is_edge, channel, is_dc: order == 0 }, quantised)?
                    as f32;
            }
            *value = rounded * steps;
        }
        block[0][0] += predicted;
        let mean = block[0][0];
        shape.inverse(block);
        Ok(mean)
    }
}

/// Splits `count` edges or faces into ranges, one for each stream. `samples` gives an element's samples.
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
