//! What a script builds while it runs.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{assets::Source, closure::Runtime, error::Outcome};
use crate::{asset::Asset, timeline::Timeline};

pub struct Stage {
    pub runtime: Arc<Runtime>,
    pub assets: Vec<Asset>,
    /// Where each of `assets` came from, so that none is encoded twice.
    pub sources: Vec<Source>,
    pub timeline: Timeline,
}

impl Stage {
    pub fn new(runtime: Arc<Runtime>) -> Self {
        Self { runtime, assets: Vec::new(), sources: Vec::new(), timeline: Timeline::default() }
    }
}

/// The bindings' way to the stage. It is closed once the script has run, so closures cannot change the timeline.
#[derive(Clone, Default)]
pub struct SharedStage(Arc<Mutex<Option<Stage>>>);

impl SharedStage {
    pub fn open(&self, stage: Stage) {
        *self.lock() = Some(stage);
    }

    pub fn close(&self) -> Stage {
        self.lock().take().expect("the stage is open")
    }

    pub fn edit<T>(&self, edit: impl FnOnce(&mut Stage) -> Outcome<T>) -> Outcome<T> {
        edit(self.lock().as_mut().ok_or("a closure only computes a value; it cannot change the demo")?)
    }

    fn lock(&self) -> MutexGuard<'_, Option<Stage>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
