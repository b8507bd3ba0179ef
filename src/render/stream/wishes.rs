//! The pages that are wanted now and soon, in the order that they are due, and the jobs that load them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    host::HostCache,
    loader::{Job, TreeCell},
    page::{Chunk, Need, Page},
    paging::Paging,
    pool::{Pool, Wishes},
};

/// Looking ahead stops once this much would wait in host memory for its turn on the GPU.
pub const MAX_WAITING_BYTES: u64 = 64 << 20;
/// It also stops once it would keep the trees of this many chunks.
const MAX_TREES: usize = 12;

pub struct WishList<'a> {
    paging: &'a Paging,
    pool: &'a Pool,
    host: &'a mut HostCache,
    pages: Wishes,
    jobs: Vec<Job>,
    job_indices: FxHashMap<Page, usize>,
    trees: FxHashSet<Chunk>,
    waiting_bytes: u64,
}

impl<'a> WishList<'a> {
    pub fn new(paging: &'a Paging, pool: &'a Pool, host: &'a mut HostCache) -> Self {
        let (pages, jobs, job_indices, trees) = Default::default();
        Self { paging, pool, host, pages, jobs, job_indices, trees, waiting_bytes: 0 }
    }

    /// Adds what the current picture needs, however much that is. The pages of a chunk must be adjacent.
    pub fn add_due(&mut self, needs: &[Need]) {
        for needs in needs.chunk_by(|a, b| a.page.chunk == b.page.chunk) {
            // Past the limit, a tree lives only as long as the jobs that share it.
            let passing = TreeCell::default();
            for &need in needs {
                let tree = match self.uses_tree(need) {
                    true if need.glows || self.has_room_for_tree(need) => Some(self.keep_tree(need)),
                    uses_tree => uses_tree.then(|| passing.clone()),
                };
                self.add(need, tree);
            }
        }
    }

    /// Adds what a later picture needs. Returns `false`, and adds nothing, once host memory is spoken for.
    pub fn add_ahead(&mut self, need: Need) -> bool {
        let uses_tree = self.uses_tree(need);
        if self.waiting_bytes >= MAX_WAITING_BYTES || uses_tree && !self.has_room_for_tree(need) {
            return false;
        }
        if !self.pages.contains(&need.page) && !self.pool.contains(need.page) {
            self.waiting_bytes += self.paging.bytes(need.page);
        }
        let tree = uses_tree.then(|| self.keep_tree(need));
        self.add(need, tree);
        true
    }

    /// Drops from host memory what is not on the list. Returns the list, and the jobs for what is missing.
    pub fn finish(self) -> (Wishes, Vec<Job>) {
        self.host.trim(|page| self.pages.contains(page) && !self.pool.contains(*page), &self.trees);
        (self.pages, self.jobs)
    }

    /// A part of a chunk is cut from its tree, and so are the other parts that follow.
    fn uses_tree(&self, Need { page, glows }: Need) -> bool {
        glows || page != self.paging.whole(page.chunk)
    }

    fn has_room_for_tree(&self, need: Need) -> bool {
        self.trees.len() < MAX_TREES || self.trees.contains(&need.page.chunk)
    }

    fn keep_tree(&mut self, need: Need) -> TreeCell {
        self.trees.insert(need.page.chunk);
        self.host.want_tree(need.page.chunk)
    }

    fn add(&mut self, Need { page, glows }: Need, tree: Option<TreeCell>) {
        self.pages.insert(page);
        if self.host.failures.contains_key(&page.chunk) {
            return;
        }
        let packs = !self.pool.contains(page) && !self.host.pages.contains_key(&page);
        if let Some(&index) = self.job_indices.get(&page) {
            let job = &mut self.jobs[index];
            job.tree = tree.or(job.tree.take());
        } else if packs || glows && self.host.tree(page.chunk).is_none() {
            self.job_indices.insert(page, self.jobs.len());
            self.jobs.push(Job { page, asset: self.paging.asset(page.chunk.asset).clone(), packs, tree });
        }
    }
}
