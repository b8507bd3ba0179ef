//! What has been loaded into host memory: pages on their way to the GPU, and the trees of a few chunks.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    loader::{Done, TreeCell},
    page::{Chunk, Page},
};
use crate::codec::{Packed, hyper::HyperOctree};

/// Trees that nothing wants are kept while there are no more than this in all, so that a short loop is decoded once.
const SPARE_TREES: usize = 4;

#[derive(Default)]
pub struct HostCache {
    pub pages: FxHashMap<Page, Arc<Packed>>,
    /// The least recently wanted come first.
    trees: IndexMap<Chunk, TreeCell>,
    /// Why each of these chunks could not be loaded. That is no error until a picture needs the chunk.
    pub failures: FxHashMap<Chunk, anyhow::Error>,
}

impl HostCache {
    pub fn receive(&mut self, (job, outcome): Done) {
        match outcome {
            Ok(packed) => {
                self.pages.extend(packed.map(|packed| (job.page, packed)));
                self.trees.extend(job.tree.map(|cell| (job.page.chunk, cell)));
            }
            Err(error) => drop(self.failures.insert(job.page.chunk, error)),
        }
    }

    pub fn tree(&self, chunk: Chunk) -> Option<&Arc<HyperOctree>> {
        self.trees.get(&chunk)?.get()
    }

    /// Returns the place for a chunk's tree, and marks that as the most recently wanted.
    pub fn want_tree(&mut self, chunk: Chunk) -> TreeCell {
        let cell = self.trees.shift_remove(&chunk).unwrap_or_default();
        self.trees.insert(chunk, cell.clone());
        cell
    }

    /// Drops the pages that are not wanted, and the older trees that are not.
    pub fn trim(&mut self, is_wanted: impl Fn(&Page) -> bool, wanted_trees: &FxHashSet<Chunk>) {
        self.pages.retain(|page, _| is_wanted(page));
        let mut excess = self.trees.len().saturating_sub(SPARE_TREES);
        self.trees.retain(|chunk, _| {
            let is_dropped = excess > 0 && !wanted_trees.contains(chunk);
            excess -= usize::from(is_dropped);
            !is_dropped
        });
    }
}
