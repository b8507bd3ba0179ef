//! Rocket sync tracks: named lists of keyframes, indexed by row.

use std::{
    collections::{BTreeMap, HashMap},
    sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard},
};

use anyhow::{Result, ensure};
use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Key {
    pub value: f32,
    /// The interpolation to the next key: 0 is step, 1 linear, 2 smooth and 3 ramp.
    pub interpolation: u8,
}

impl Key {
    pub fn new(value: f32, interpolation: u8) -> Result<Self> {
        ensure!(
            value.is_finite() && interpolation < 4,
            "a key has the value {value} and the interpolation {interpolation}"
        );
        Ok(Self { value, interpolation })
    }
}

/// The keys of one track, by row.
pub type Keys = BTreeMap<u32, Key>;

/// A handle to all sync tracks, shared between the script's properties and the editor's connection.
#[derive(Clone, Default)]
pub struct Tracks(Arc<RwLock<State>>);

#[derive(Default)]
pub(super) struct State {
    pub keys: HashMap<String, Keys>,
    /// The names of the tracks that the script uses. The editor refers to a track by its index in this set.
    pub requested: IndexSet<String>,
    pub is_connected: bool,
}

impl Tracks {
    pub fn names(&self) -> Vec<String> {
        self.read().keys.keys().cloned().collect()
    }

    /// Registers a track that the script uses, and returns whether it is new.
    pub fn request(&self, name: &str) -> bool {
        !self.read().requested.contains(name) && self.write().requested.insert(name.into())
    }

    /// The interpolated value at a fractional row. A track with no keys gives 0.
    pub fn value(&self, name: &str, row: f64) -> f64 {
        let state = self.read();
        let Some(keys) = state.keys.get(name) else { return 0.0 };
        // The epsilon keeps a rounding error from showing a step one frame late.
        let whole_row = (row + 1e-6) as u32;
        let before = keys.range(..=whole_row).next_back();
        let after = keys.range(whole_row..).find(|key| *key.0 > whole_row);
        match (before, after) {
            (Some((&from, left)), Some((&to, right))) => {
                let u = ((row - f64::from(from)) / f64::from(to - from)).max(0.0);
                let weight = [0.0, u, u * u * (3.0 - 2.0 * u), u * u][usize::from(left.interpolation)];
                f64::from(left.value) + (f64::from(right.value) - f64::from(left.value)) * weight
            }
            (only, other) => only.or(other).map_or(0.0, |(_, key)| key.value.into()),
        }
    }

    pub(super) fn read(&self) -> RwLockReadGuard<'_, State> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn write(&self) -> RwLockWriteGuard<'_, State> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}
