//! A sequence in a `.reel` file, as `docs/reel.md` specifies it: an index, and then the coded chunks end to end.
//! `version1.rs` reads the older files, which hold one tree.

mod version1;

use std::io::Write;

use anyhow::{Context, Result, bail, ensure};
use glam::UVec3;
use rayon::prelude::*;

use super::{
    coder,
    effort::Effort,
    sequence::{Body, Chunk, Sequence},
    store::{Span, Store},
    tree::Frame,
};
use crate::{
    codec::{
        ByteReader, ByteWriter, Packed,
        dxt1::{Order, Sort},
    },
    constants::HYPER_MAX_LEVELS,
    geometry::{CellBox, MAX_FRAMES},
};

/// An index states its chunks' sizes on the GPU, in the layout of the release that wrote it. Raise this number whenever
/// that layout's size changes, so that the sizes in older files are measured again.
const GPU_LAYOUT_REVISION: u8 = 2;
/// The flags of a chunk.
const DXT1_FLAG: u8 = 1;
const ESTIMATED_FLAG: u8 = 2;

/// A sequence whose chunks are all coded, so that its index is known.
pub struct SequenceWriter<'a> {
    sequence: &'a Sequence,
    /// For each chunk, its span and, unless it is in the sequence's store, its bytes.
    coded: Vec<(Span, Option<Vec<u8>>)>,
}

impl<'a> SequenceWriter<'a> {
    pub fn new(sequence: &'a Sequence) -> Result<Self> {
        let code = |(index, chunk): (usize, &Chunk)| {
            sequence.chunk_gpu_bytes(index)?;
            match &chunk.body {
                Body::Coded(span) => Ok((*span, None)),
                Body::Held(tree) => {
                    let bytes = coder::encode(tree, Effort::of(tree, sequence.frames.len()))?;
                    Ok((Span::of(0, &bytes)?, Some(bytes)))
                }
            }
        };
        Ok(Self { sequence, coded: sequence.chunks.par_iter().enumerate().map(code).collect::<Result<_>>()? })
    }

    pub fn write_index(&self, out: &mut ByteWriter) -> Result<()> {
        let sequence = self.sequence;
        out.put([sequence.sort.0.map_or(0, |order| order as u8), GPU_LAYOUT_REVISION]);
        out.materials(&sequence.materials);
        out.varint(sequence.height as u32);
        out.varint(sequence.chunks.len() as u32);
        for (index, (chunk, (span, _))) in sequence.chunks.iter().zip(&self.coded).enumerate() {
            out.put([u8::from(chunk.is_dxt1) * DXT1_FLAG + u8::from(chunk.is_estimated) * ESTIMATED_FLAG]);
            out.varint(span.length);
            out.put(span.checksum.to_le_bytes());
            out.long_varint(sequence.chunk_gpu_bytes(index)?);
            out.varint(chunk.frames.len() as u32);
            for Frame { voxels, bounds } in &sequence.frames[chunk.frames.clone()] {
                out.long_varint(*voxels);
                if *voxels > 0 {
                    [bounds.min, bounds.size()]
                        .iter()
                        .flat_map(UVec3::to_array)
                        .for_each(|part| out.varint(part));
                }
            }
        }
        Ok(())
    }

    pub fn chunk_bytes(&self) -> u64 {
        self.coded.iter().map(|(span, _)| u64::from(span.length)).sum()
    }

    pub fn write_chunks(&self, out: &mut dyn Write) -> Result<()> {
        for (chunk, (span, bytes)) in self.sequence.chunks.iter().zip(&self.coded) {
            match bytes {
                Some(bytes) => out.write_all(bytes)?,
                None => out.write_all(&self.sequence.store.read(span).with_context(|| chunk.failure())?)?,
            }
        }
        Ok(())
    }
}

impl Sequence {
    /// Reads and validates an index. The chunks are in `store` from `start` to its end, and are not read yet.
    pub fn read_index(input: &mut ByteReader, store: Store, mut start: u64) -> Result<Self> {
        let [order, revision] = input.take()?;
        let sort = read_sort(order)?;
        let materials = input.materials()?;
        let height = input.count("levels", HYPER_MAX_LEVELS as usize)?;
        let (mut frames, mut chunks, end) = (Vec::new(), Vec::new(), store.len()?);
        let mut first_lost = None;
        for _ in 0..input.count("chunks", MAX_FRAMES)? {
            let [flags] = input.take()?;
            ensure!(flags <= DXT1_FLAG + ESTIMATED_FLAG, "a chunk has the unknown flags {flags}");
            let span = Span { start, length: input.varint()?, checksum: u32::from_le_bytes(input.take()?) };
            let gpu_bytes = input.long_varint()?;
            ensure!(
                (1..=Packed::MAX_BYTES).contains(&gpu_bytes),
                "a chunk claims {gpu_bytes} bytes on the GPU"
            );
            let first = frames.len();
            for _ in 0..input.count("more frames", MAX_FRAMES - first)? {
                frames.push(read_frame(input, height)?);
            }
            start += u64::from(span.length);
            first_lost = first_lost.or((start > end).then_some(first));
            let mut chunk = Chunk::new(first..frames.len(), flags & DXT1_FLAG != 0, Body::Coded(span));
            if revision == GPU_LAYOUT_REVISION {
                (chunk.gpu_bytes, chunk.is_estimated) = (gpu_bytes.into(), flags & ESTIMATED_FLAG != 0);
            }
            chunks.push(chunk);
        }
        match (first_lost, frames.len() - 1) {
            (None, _) => {}
            (Some(_), _) if chunks.len() == 1 => {
                bail!("the file is damaged or cut short: its checksum is wrong")
            }
            (Some(first), last) if first == last => bail!("the file is cut short: frame {last} is missing"),
            (Some(first), last) => bail!("the file is cut short: frames {first} to {last} are missing"),
        }
        ensure!(start == end, "there is more data after its end");
        Self::new(frames, chunks, store, materials, height, sort)
    }
}

fn read_frame(input: &mut ByteReader, height: usize) -> Result<Frame> {
    let voxels = input.long_varint()?;
    if voxels == 0 {
        return Ok(Frame { voxels, bounds: CellBox::EMPTY });
    }
    let mut vector = || anyhow::Ok(UVec3::new(input.varint()?, input.varint()?, input.varint()?));
    let (min, size) = (vector()?, vector()?);
    let bounds = CellBox { min, max: min.saturating_add(size) };
    ensure!(bounds.max.max_element() <= 1 << (2 * height), "a frame's box lies outside its tree");
    ensure!(voxels <= size.as_i64vec3().element_product() as u64, "a frame has more voxels than its box");
    Ok(Frame { voxels, bounds })
}

/// The order 0 is `auto`.
fn read_sort(order: u8) -> Result<Sort> {
    let sort = Sort(Order::all().find(|&known| known as u8 == order));
    ensure!(order == 0 || sort.0.is_some(), "it names the unknown colour order {order}");
    Ok(sort)
}
