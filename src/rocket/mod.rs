//! Rocket, the demoscene's sync tracker: its tracks, its files and its editor.

mod editor;
mod files;
#[cfg(test)]
mod tests;

use std::{
    collections::{BTreeMap, HashMap},
    sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard},
};

use anyhow::{Result, ensure};
use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

pub use self::{
    editor::{Editor, Request},
    files::{Document, track_files},
};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Key {
    value: f32,
    /// 0 is a step, 1 linear, 2 smooth and 3 a ramp.
    interpolation: u8,
}

impl Key {
    fn new(value: f32, interpolation: u8) -> Result<Self> {
        ensure!(
            value.is_finite() && interpolation < 4,
            "a key has the value {value} and the interpolation {interpolation}"
        );
        Ok(Self { value, interpolation })
    }
}

/// By row.
type Keys = BTreeMap<u32, Key>;

/// Shared between a script's properties and the editor's connection.
#[derive(Clone, Default)]
pub struct Tracks(Arc<RwLock<State>>);

#[derive(Default)]
struct State {
    keys: HashMap<String, Keys>,
    /// Those that a script has asked for, in the order that gives them their ids.
    wanted: IndexSet<String>,
    is_connected: bool,
}

impl Tracks {
    /// A connected editor knows better than any file.
    pub fn load(&self, document: Document) {
        let mut state = self.write();
        if !state.is_connected {
            state.keys.extend(document.keys);
        }
    }

    pub fn names(&self) -> Vec<String> {
        self.read().keys.keys().cloned().collect()
    }

    /// Returns whether this is the first time.
    pub fn want(&self, name: &str) -> bool {
        !self.read().wanted.contains(name) && self.write().wanted.insert(name.into())
    }

    pub fn value(&self, name: &str, row: f64) -> f64 {
        let state = self.read();
        let Some(keys) = state.keys.get(name) else { return 0.0 };
        // Rounding must not show a step a frame late.
        let whole = (row + 1e-6) as u32;
        let before = keys.range(..=whole).next_back();
        let after = keys.range(whole..).find(|key| *key.0 > whole);
        match (before, after) {
            (Some((&from, left)), Some((&to, right))) => {
                let u = ((row - f64::from(from)) / f64::from(to - from)).max(0.0);
                let share = [0.0, u, u * u * (3.0 - 2.0 * u), u * u][usize::from(left.interpolation)];
                f64::from(left.value) + (f64::from(right.value) - f64::from(left.value)) * share
            }
            (only, other) => only.or(other).map_or(0.0, |(_, key)| key.value.into()),
        }
    }

    fn read(&self) -> RwLockReadGuard<'_, State> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, State> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}
