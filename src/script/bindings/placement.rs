//! `grid`, `ring` and `scatter`: lists of positions around the origin.

use std::f64::consts::TAU;

use glam::DVec3;
use rhai::{Array, Dynamic, Engine};

use crate::{
    noise::random,
    script::engine::{
        error::RhaiResult,
        value::{self, Value},
    },
};

const MAX_POSITIONS: f64 = 1e6;

pub fn register(engine: &mut Engine) {
    engine
        .register_fn("grid", |columns: Dynamic, rows: Dynamic, spacing: Dynamic| -> RhaiResult<Array> {
            let columns = count(&columns, "grid")?;
            let rows = count(&rows, "grid")?;
            let spacing = value::number(&spacing, "grid")?;
            let centre = DVec3::new(columns - 1.0, 0.0, rows - 1.0) / 2.0;
            Ok(list(count(&(columns * rows).into(), "grid")?, |index| {
                (DVec3::new(index % columns, 0.0, (index / columns).floor()) - centre) * spacing
            }))
        })
        .register_fn("ring", |length: Dynamic, radius: Dynamic| -> RhaiResult<Array> {
            let length = count(&length, "ring")?;
            let radius = value::number(&radius, "ring")?;
            Ok(list(length, |index| {
                radius * DVec3::new((TAU * index / length).sin(), 0.0, (TAU * index / length).cos())
            }))
        })
        .register_fn("scatter", |length: Dynamic, size: Dynamic, seed: Dynamic| -> RhaiResult<Array> {
            let size = value::vector(&size, "scatter")?;
            let seed = value::number(&seed, "scatter")?;
            Ok(list(count(&length, "scatter")?, |index| {
                size * (DVec3::from([0.0, 1.0, 2.0].map(|axis| random([seed, index, axis])))
                    - DVec3::new(0.5, 0.0, 0.5))
            }))
        });
}

fn count(given: &Dynamic, what: &str) -> RhaiResult<f64> {
    value::within(given, what, 0.0..=MAX_POSITIONS).map(f64::round)
}

fn list(length: f64, position: impl Fn(f64) -> DVec3) -> Array {
    (0..length as u32).map(|index| Value::triple(position(index.into())).to_dynamic()).collect()
}
