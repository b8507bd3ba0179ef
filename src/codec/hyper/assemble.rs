//! Makes a sequence from a stream of trees, on all cores and in bounded memory.

use std::sync::{Arc, OnceLock};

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
    codec::dxt1,
    geometry::{Clip, Material},
};

/// Chunks are kept as trees until they have this many items in all, which take about 100 MiB. Later ones are coded, and
/// go to a temporary file.
const MAX_HELD_ITEMS: usize = 16 << 20;
/// At most this many chunks are finished at once, while as many are being read. That bounds the memory on any machine.
const MAX_BATCH: usize = 12;

/// What a sequence knows before its first chunk.
struct Plan<'a> {
    frame_count: usize,
    height: usize,
    materials: &'a [Material],
    coloring: Coloring,
    max_held_items: usize,
}

/// A chunk in its final colours.
struct Finished {
    frames: Vec<Frame>,
    is_dxt1: bool,
    squared_error: Option<f64>,
    form: Form,
}

enum Form {
    Held(HyperOctree),
    Coded { bytes: Vec<u8>, gpu_bytes: u64 },
}

impl Sequence {
    /// Encodes an animation. `on_frame` is called after each frame.
    pub fn encode(clip: &Clip, coloring: Coloring, on_frame: impl Fn() + Sync) -> Result<Self> {
        Self::encode_holding(clip, coloring, MAX_HELD_ITEMS, &on_frame)
    }

    pub(super) fn encode_holding(
        clip: &Clip,
        coloring: Coloring,
        max_held_items: usize,
        on_frame: &(dyn Fn() + Sync),
    ) -> Result<Self> {
        let trees = ChunkEncoder::new(clip, on_frame);
        let Clip { frame_count, ref materials, .. } = *clip;
        Plan { frame_count, height: trees.height, materials, coloring, max_held_items }.assemble(trees)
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
        Plan { frame_count, height, materials, coloring, max_held_items: MAX_HELD_ITEMS }.assemble(trees)
    }
}

impl Plan<'_> {
    fn assemble(&self, trees: impl Iterator<Item = Result<HyperOctree>> + Send) -> Result<Sequence> {
        let mut items = 0;
        let mut trees = trees.map(|tree| {
            let tree = tree?;
            items += tree.item_count();
            Ok((tree, items <= self.max_held_items))
        });
        let batch_size = rayon::current_num_threads().min(MAX_BATCH);
        let mut read_batch = || trees.by_ref().take(batch_size).collect::<Result<Vec<_>>>();

        let (mut frames, mut chunks, mut spool) = (Vec::new(), Vec::new(), Spool::default());
        let mut squared_errors = Vec::new();
        let mut batch = read_batch()?;
        while !batch.is_empty() {
            let finishing = batch.into_par_iter().map(|(tree, is_held)| self.finish(tree, is_held));
            let (finished, next) = rayon::join(|| finishing.collect::<Result<Vec<_>>>(), &mut read_batch);
            for Finished { frames: own, is_dxt1, squared_error, form } in finished? {
                let (body, gpu_bytes) = match form {
                    Form::Held(tree) => (Body::Held(Arc::new(tree)), OnceLock::new()),
                    Form::Coded { bytes, gpu_bytes } => {
                        (Body::Coded(spool.append(&bytes)?), gpu_bytes.into())
                    }
                };
                chunks.push(Chunk {
                    frames: frames.len()..frames.len() + own.len(),
                    is_dxt1,
                    gpu_bytes,
                    body,
                });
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

    fn finish(&self, tree: HyperOctree, is_held: bool) -> Result<Finished> {
        let effort = Effort::of(&tree, self.frame_count);
        let (tree, squared_error) = self.coloring.apply(tree, effort)?;
        let (frames, is_dxt1) = (tree.frames.clone(), tree.colors.is_dxt1());
        let form = if is_held {
            Form::Held(tree)
        } else {
            // The effort is that of the tree in its new colours, so that the bytes are the same as if it were held.
            let bytes = coder::encode(&tree, Effort::of(&tree, self.frame_count))?;
            Form::Coded { bytes, gpu_bytes: tree.gpu_bytes()? }
        };
        Ok(Finished { frames, is_dxt1, squared_error, form })
    }
}
