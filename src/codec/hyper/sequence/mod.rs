//! A voxel animation of any length: an index of its frames, and independent chunks that are decoded on demand.

#[cfg(test)]
mod tests;

use std::{
    ops::Range,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use super::{
    builder::TreeBuilder,
    coder,
    store::{Span, Store},
    tree::{Frame, HyperOctree},
};
use crate::{
    codec::dxt1::Sort,
    geometry::{CellBox, Material},
};

/// A voxel animation. Everything but the voxels themselves is known without decoding a chunk.
pub struct Sequence {
    pub(super) frames: Vec<Frame>,
    pub(super) chunks: Vec<Chunk>,
    pub(super) store: Store,
    pub(super) materials: Vec<Material>,
    pub(super) height: usize,
    pub(super) sort: Sort,
    /// The PSNR in dB of the colours, if they were made DXT1 when this sequence was encoded.
    pub psnr: Option<f64>,
    bounds: CellBox,
    /// The chunk that was decoded last, so that going through the frames decodes each chunk once.
    latest: Mutex<Option<(usize, Arc<HyperOctree>)>>,
}

/// Consecutive frames that share nodes with each other, and with no other frames.
pub(super) struct Chunk {
    pub frames: Range<usize>,
    pub is_dxt1: bool,
    /// Its size in the `hyper` layout, once that is known.
    pub gpu_bytes: OnceLock<u64>,
    /// Whether that size was not measured, but scaled from another chunk's.
    pub is_estimated: bool,
    pub body: Body,
}

pub(super) enum Body {
    /// A tree in memory. Short animations that are made from source files are never coded, unless they are saved.
    Held(Arc<HyperOctree>),
    /// Range-coded bytes in the sequence's store.
    Coded(Span),
}

impl Sequence {
    pub(super) fn new(
        frames: Vec<Frame>,
        chunks: Vec<Chunk>,
        store: Store,
        materials: Vec<Material>,
        height: usize,
        sort: Sort,
    ) -> Result<Self> {
        let bounds = Frame::bounds_of(&frames);
        ensure!(!bounds.is_empty(), "it holds no voxels");
        Ok(Self {
            frames,
            chunks,
            store,
            materials,
            height,
            sort,
            psnr: None,
            bounds,
            latest: Mutex::default(),
        })
    }

    /// Makes a sequence of one chunk.
    pub fn of_tree(tree: HyperOctree) -> Result<Self> {
        let tree = Arc::new(tree);
        let chunk = Chunk::new(0..tree.frames.len(), tree.colors.is_dxt1(), Body::Held(tree.clone()));
        let HyperOctree { frames, materials, levels, sort, .. } = &*tree;
        Self::new(frames.clone(), vec![chunk], Store::default(), materials.clone(), levels.len(), *sort)
    }

    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// The tight box around the voxels of all frames.
    pub fn bounds(&self) -> CellBox {
        self.bounds
    }

    pub fn materials(&self) -> &[Material] {
        &self.materials
    }

    /// The number of levels in each of its trees.
    pub fn height(&self) -> usize {
        self.height
    }

    /// Whether any chunk has DXT1 colours.
    pub fn has_dxt1(&self) -> bool {
        self.chunks.iter().any(|chunk| chunk.is_dxt1)
    }

    pub fn chunk_count(&self) -> usize {
        self.chunks.len()
    }

    pub fn chunk_of(&self, frame: usize) -> usize {
        self.chunks.partition_point(|chunk| chunk.frames.end <= frame)
    }

    pub fn chunk_frames(&self, chunk: usize) -> Range<usize> {
        self.chunks[chunk].frames.clone()
    }

    /// A chunk's size in the `hyper` layout. A file's index states it, so it is a guide and not a guarantee.
    pub fn chunk_gpu_bytes(&self, chunk: usize) -> Result<u64> {
        let known = &self.chunks[chunk].gpu_bytes;
        let bytes = known.get().map_or_else(|| self.tree(chunk)?.gpu_bytes(), |&bytes| Ok(bytes))?;
        Ok(*known.get_or_init(|| bytes))
    }

    /// The size of all chunks in the `hyper` layout.
    pub fn gpu_bytes(&self) -> Result<u64> {
        (0..self.chunks.len()).into_par_iter().map(|chunk| self.chunk_gpu_bytes(chunk)).sum()
    }

    /// Whether [`Self::gpu_bytes`] is an estimate, as it is for a very long sequence.
    pub fn is_size_estimated(&self) -> bool {
        self.chunks.iter().any(|chunk| chunk.is_estimated)
    }

    /// Returns a chunk's tree, which may have to be read and decoded. Its frames count from the chunk's first.
    pub fn tree(&self, chunk: usize) -> Result<Arc<HyperOctree>> {
        let Chunk { frames, is_dxt1, body, .. } = &self.chunks[chunk];
        let span = match body {
            Body::Held(tree) => return Ok(tree.clone()),
            Body::Coded(span) => span,
        };
        let latest = || self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, tree)) = latest().as_ref().filter(|latest| latest.0 == chunk) {
            return Ok(tree.clone());
        }
        let decode = || {
            let shape = coder::Shape { frame_count: frames.len(), height: self.height, is_dxt1: *is_dxt1 };
            let tree = coder::decode(&self.store.read(span)?, shape, &self.materials)?;
            ensure!(
                tree.frames == self.frames[frames.clone()],
                "its voxels are not those that the index states"
            );
            Ok(Arc::new(HyperOctree { sort: self.sort, ..tree }))
        };
        let tree = decode().with_context(|| self.chunks[chunk].failure())?;
        *latest() = Some((chunk, tree.clone()));
        Ok(tree)
    }

    /// Returns the tree that holds a frame, and the frame's number in that tree.
    pub fn tree_of(&self, frame: usize) -> Result<(Arc<HyperOctree>, usize)> {
        let chunk = self.chunk_of(frame);
        Ok((self.tree(chunk)?, frame - self.chunks[chunk].frames.start))
    }

    /// Merges all chunks into one tree.
    pub fn whole(&self) -> Result<Arc<HyperOctree>> {
        self.merged(0..self.frames.len())
    }

    /// Returns one tree of these frames, of which there must be some.
    pub fn merged(&self, frames: Range<usize>) -> Result<Arc<HyperOctree>> {
        let chunks = self.chunk_of(frames.start)..self.chunk_of(frames.end - 1) + 1;
        if frames == self.chunks[chunks.start].frames {
            return self.tree(chunks.start);
        }
        let is_dxt1 = self.chunks[chunks.clone()].iter().all(|chunk| chunk.is_dxt1);
        let mut builder = TreeBuilder::new(self.height, is_dxt1);
        for chunk in chunks {
            let Range { start, end } = self.chunk_frames(chunk);
            builder.copy_frames(
                &*self.tree(chunk)?,
                frames.start.max(start) - start..frames.end.min(end) - start,
            );
        }
        Ok(Arc::new(HyperOctree { sort: self.sort, ..builder.finish(&self.materials) }))
    }

    /// Reads every chunk and checks its checksum, without decoding it.
    pub fn verify(&self) -> Result<()> {
        self.chunks.iter().try_for_each(|chunk| match &chunk.body {
            Body::Held(_) => Ok(()),
            Body::Coded(span) => self.store.read(span).map(drop).with_context(|| chunk.failure()),
        })
    }
}

impl Chunk {
    pub fn new(frames: Range<usize>, is_dxt1: bool, body: Body) -> Self {
        Self { frames, is_dxt1, gpu_bytes: OnceLock::new(), is_estimated: false, body }
    }

    /// The start of any error about this chunk.
    pub fn failure(&self) -> String {
        match (self.frames.start, self.frames.end - 1) {
            (first, last) if first == last => format!("frame {first} cannot be read"),
            (first, last) => format!("frames {first} to {last} cannot be read"),
        }
    }
}
