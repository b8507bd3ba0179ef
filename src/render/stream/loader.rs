//! Reads, decodes and packs pages on other threads, the most urgent first.

use std::{
    num::NonZero,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError},
    thread,
    time::Duration,
};

use anyhow::{Result, anyhow};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::page::Page;
use crate::{
    asset::Asset,
    codec::{Layout, Packed, hyper::HyperOctree},
};

/// Each thread holds a decoded chunk, so their number bounds the memory in use.
const MAX_THREADS: usize = 16;

/// The place for a chunk's tree. The first job that needs it fills it.
pub type TreeCell = Arc<OnceLock<Arc<HyperOctree>>>;

/// A chunk that a picture needs could not be loaded.
#[derive(Debug, thiserror::Error)]
#[error("{asset}: {reason}")]
pub struct LoadError {
    pub asset: String,
    pub reason: String,
}

#[derive(Clone)]
pub struct Job {
    pub page: Page,
    pub asset: Arc<Asset>,
    /// Whether the page's words are wanted, and not only the tree.
    pub packs: bool,
    /// Where the chunk's tree is kept for glow or for other pages. With `None`, it is dropped after packing.
    pub tree: Option<TreeCell>,
}

/// A finished job, with the page's words if it packed them.
pub type Done = (Job, Result<Option<Arc<Packed>>>);

/// Dropping it cancels the jobs that have not begun, and does not wait for the others.
pub struct Loader(Arc<Shared>);

struct Shared {
    /// The frame loop uses rayon's global pool, and must not queue behind the packing of a page.
    threads: ThreadPool,
    state: Mutex<State>,
    finished: Condvar,
}

#[derive(Default)]
struct State {
    queue: Vec<Job>,
    running: Vec<Job>,
    done: Vec<Done>,
}

impl Loader {
    pub fn new() -> Result<Self> {
        let count = thread::available_parallelism().map_or(1, NonZero::get).min(MAX_THREADS);
        let threads =
            ThreadPoolBuilder::new().num_threads(count).thread_name(|index| format!("loader {index}"));
        Ok(Self(Arc::new(Shared {
            threads: threads.build()?,
            state: Mutex::default(),
            finished: Condvar::new(),
        })))
    }

    /// Replaces the jobs that have not begun. Those for a page that is under way are left out.
    pub fn set_queue(&self, mut jobs: Vec<Job>) {
        let mut state = self.0.state();
        let begun = || state.running.iter().chain(state.done.iter().map(|(job, _)| job));
        jobs.retain(|job| begun().all(|other| other.page != job.page));
        state.queue = jobs;
        self.0.dispatch(&mut state);
    }

    pub fn has_done(&self) -> bool {
        !self.0.state().done.is_empty()
    }

    /// Returns the jobs that have finished, after waiting up to `timeout` for the first.
    pub fn take_done(&self, timeout: Duration) -> Vec<Done> {
        let waited =
            self.0.finished.wait_timeout_while(self.0.state(), timeout, |state| state.done.is_empty());
        std::mem::take(&mut waited.unwrap_or_else(PoisonError::into_inner).0.done)
    }
}

impl Drop for Loader {
    fn drop(&mut self) {
        self.0.state().queue.clear();
    }
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives each idle thread the first job that does not need a tree that another thread is decoding.
    fn dispatch(self: &Arc<Self>, state: &mut State) {
        while state.running.len() < self.threads.current_num_threads()
            && let Some(next) =
                state.queue.iter().position(|job| !state.running.iter().any(|other| job.waits_for(other)))
        {
            let (job, shared) = (state.queue.remove(next), self.clone());
            state.running.push(job.clone());
            self.threads.spawn(move || shared.run(job));
        }
    }

    fn run(self: &Arc<Self>, job: Job) {
        // A panic on one of rayon's threads would abort the process.
        let outcome = catch_unwind(AssertUnwindSafe(|| job.load(|| self.dispatch(&mut self.state()))))
            .unwrap_or_else(|_| {
                Err(anyhow!("loading frames {} to {} failed", job.page.start, job.page.end - 1))
            });
        let mut state = self.state();
        state.running.retain(|other| other.page != job.page);
        if outcome.is_err() {
            state.queue.retain(|other| other.page.chunk != job.page.chunk);
        }
        state.done.push((job, outcome));
        self.dispatch(&mut state);
        self.finished.notify_one();
    }
}

impl Job {
    fn waits_for(&self, other: &Self) -> bool {
        let cells = self.tree.as_ref().zip(other.tree.as_ref());
        cells.is_some_and(|(own, other)| Arc::ptr_eq(own, other) && own.get().is_none())
    }

    fn load(&self, on_decoded: impl FnOnce()) -> Result<Option<Arc<Packed>>> {
        let Self { page, asset, .. } = self;
        let sequence = asset.require_voxels("streaming")?;
        let decode = || {
            let cell = self.tree.clone().unwrap_or_default();
            let tree = cell.get().cloned().map_or_else(|| sequence.tree(page.chunk.index), Ok)?;
            cell.get_or_init(|| tree.clone());
            on_decoded();
            anyhow::Ok(tree)
        };
        let chunk = sequence.chunk_frames(page.chunk.index);
        if !self.packs {
            return decode().map(|_| None);
        }
        if sequence.chunk_count() == 1 && page.frames() == chunk {
            // The asset has these words already.
            if self.tree.is_some() {
                decode()?;
            }
            return asset.packed(Layout::Hyper, Packed::MAX_BYTES).map(Some);
        }
        let mut tree = decode()?;
        if page.frames() != chunk {
            tree = Arc::new(tree.extract(page.start - chunk.start..page.end - chunk.start));
        }
        Ok(Some(Arc::new(Layout::Hyper.pack(&tree, Packed::MAX_BYTES)?)))
    }
}
