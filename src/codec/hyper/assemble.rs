//! Makes a sequence from a stream of trees, on all cores and in bounded memory.

use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::{
    coder,
    coloring::Coloring,
    effort::Effort,
    encode::ChunkEncoder,
    sequence::{Body, Chunk, Sequence},
    store::Spool,
    tree::{Frame, HyperOctree},
};
use crate::{
    codec::{Packed, dxt1},
    geometry::{Clip, Material},
};

/// Chunks are kept as trees until they have this many items in all, which take about 100 MiB. Later ones are coded, and
/// go to a temporary file.
const MAX_HELD_ITEMS: usize = 16 << 20;
/// At most this many chunks are finished at once, while as many are being read. That bounds the memory on any machine.
const MAX_BATCH: usize = 12;
/// Measuring a chunk's size on the GPU is a quarter of the work of encoding it. So in a sequence of more items than this,
/// only one chunk in `MEASURING_STEP` is measured, and those after it are taken to need as many bytes for each item.
const MAX_MEASURED_ITEMS: usize = 32 << 20;
const MEASURING_STEP: usize = 8;

/// The numbers of items past which a sequence is treated as a long one. Tests lower them.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub held: usize,
    pub measured: usize,
}

impl Limits {
    const USUAL: Self = Self { held: MAX_HELD_ITEMS, measured: MAX_MEASURED_ITEMS };
}

/// What a sequence knows before its first chunk.
struct Plan<'a> {
    frame_count: usize,
    height: usize,
    materials: &'a [Material],
    coloring: Coloring,
    limits: Limits,
}

/// A chunk in its final colours.
struct Finished {
    frames: Vec<Frame>,
    is_dxt1: bool,
    squared_error: Option<f64>,
    items: usize,
    /// Whether a sequence of such chunks is too long to measure.
    is_long: bool,
    /// Its size on the GPU, if that has been measured. A short sequence in memory is measured only when it is asked.
    gpu_bytes: Option<u64>,
    form: Form,
}

enum Form {
    Held(HyperOctree),
    Coded(Vec<u8>),
}

impl Sequence {
    /// Encodes an animation. `on_frame` is called after each frame.
    pub fn encode(clip: &Clip, coloring: Coloring, on_frame: impl Fn() + Sync) -> Result<Self> {
        Self::encode_within(clip, coloring, Limits::USUAL, &on_frame)
    }

    pub(super) fn encode_within(
        clip: &Clip,
        coloring: Coloring,
        limits: Limits,
        on_frame: &(dyn Fn() + Sync),
    ) -> Result<Self> {
        let trees = ChunkEncoder::new(clip, on_frame);
        let Clip { frame_count, ref materials, .. } = *clip;
        Plan { frame_count, height: trees.height, materials, coloring, limits }.assemble(trees)
    }

    /// Encodes the same voxels again, in other colours. A chunk that is too long, as that of a version-1 file can be,
    /// is cut into several. `on_frames` is told how many frames each step has read.
    pub fn recolored(&self, coloring: Coloring, on_frames: impl Fn(usize) + Sync) -> Result<Self> {
        let (frame_count, mut next) = (self.frames.len(), 0);
        let trees = std::iter::from_fn(|| {
            (next < frame_count).then(|| {
                let (tree, first) = self.tree_of(next)?;
                let chunk = tree.extract_chunk(first);
                next += chunk.frames.len();
                on_frames(chunk.frames.len());
                Ok(chunk)
            })
        });
        let (height, materials) = (self.height, &self.materials[..]);
        Plan { frame_count, height, materials, coloring, limits: Limits::USUAL }.assemble(trees)
    }
}

impl Plan<'_> {
    fn assemble(&self, trees: impl Iterator<Item = Result<HyperOctree>> + Send) -> Result<Sequence> {
        let mut items = 0;
        let mut trees = trees.enumerate().map(|(index, tree)| {
            let tree = tree?;
            items += tree.item_count();
            Ok((tree, index, items <= self.limits.held))
        });
        // With more chunks than threads, few threads are idle at the end of a batch.
        let batch_size = (3 * rayon::current_num_threads()).min(MAX_BATCH);
        let mut read_batch = || trees.by_ref().take(batch_size).collect::<Result<Vec<_>>>();

        let (mut frames, mut chunks, mut spool) = (Vec::new(), Vec::new(), Spool::default());
        let (mut squared_errors, mut bytes_per_item) = (Vec::new(), None);
        let mut batch = read_batch()?;
        while !batch.is_empty() {
            let finishing =
                batch.into_par_iter().map(|(tree, index, is_held)| self.finish(tree, index, is_held));
            let (finished, next) = rayon::join(|| finishing.collect::<Result<Vec<_>>>(), &mut read_batch);
            for Finished { frames: own, is_dxt1, squared_error, items, is_long, gpu_bytes, form } in finished?
            {
                let body = match form {
                    Form::Held(tree) => Body::Held(Arc::new(tree)),
                    Form::Coded(bytes) => Body::Coded(spool.append(&bytes)?),
                };
                let mut chunk = Chunk::new(frames.len()..frames.len() + own.len(), is_dxt1, body);
                if let Some(bytes) = gpu_bytes {
                    chunk.gpu_bytes = bytes.into();
                    bytes_per_item = is_long.then(|| bytes as f64 / items as f64).or(bytes_per_item);
                } else if let Some(rate) = bytes_per_item.filter(|_| is_long) {
                    let bytes = ((rate * items as f64) as u64).clamp(1, Packed::MAX_BYTES);
                    (chunk.gpu_bytes, chunk.is_estimated) = (bytes.into(), true);
                }
                chunks.push(chunk);
                frames.extend(own);
                squared_errors.extend(squared_error);
            }
            batch = next?;
        }

        let voxels: u64 = frames.iter().map(|frame| frame.voxels).sum();
        let (store, materials) = (spool.into_store(), self.materials.into());
        let mut sequence = Sequence::new(frames, chunks, store, materials, self.height, self.coloring.sort)?;
        sequence.psnr =
            squared_errors.into_iter().reduce(|a, b| a + b).map(|sum| dxt1::psnr(sum / voxels as f64));
        Ok(sequence)
    }

    fn finish(&self, tree: HyperOctree, index: usize, is_held: bool) -> Result<Finished> {
        let effort = Effort::of(&tree, self.frame_count);
        let (tree, squared_error) = self.coloring.apply(tree, effort)?;
        let (frames, is_dxt1, items) = (tree.frames.clone(), tree.colors.is_dxt1(), tree.item_count());
        let is_long = tree.items_in(self.frame_count) > self.limits.measured;
        let is_measured = if is_long { index.is_multiple_of(MEASURING_STEP) } else { !is_held };
        let gpu_bytes = is_measured.then(|| tree.gpu_bytes()).transpose()?;
        // The effort is that of the tree in its new colours, so that the bytes are the same as if it were held.
        let effort = Effort::of(&tree, self.frame_count);
        let form = if is_held { Form::Held(tree) } else { Form::Coded(coder::encode(&tree, effort)?) };
        Ok(Finished { frames, is_dxt1, squared_error, items, is_long, gpu_bytes, form })
    }
}
