//! Values of any number of components, which a shader's `vec4`s, matrices and arrays take.

use std::sync::Arc;

use glam::DVec3;
use rhai::Dynamic;

use super::value;
use crate::timeline::{Curve, Keyframe};

/// No uniform block holds more numbers.
const MAX_COMPONENTS: usize = 4096;
/// An array of matrices, given as columns, nests this deep.
const MAX_DEPTH: usize = 3;

/// Flattens numbers, flags, colours and nested arrays of them.
pub fn parse(given: &Dynamic) -> Option<Vec<f64>> {
    let mut components = Vec::new();
    append(given, MAX_DEPTH, &mut components).map(|()| components)
}

fn append(given: &Dynamic, depth: usize, components: &mut Vec<f64>) -> Option<()> {
    if let Ok(array) = given.as_array_ref() {
        let depth = depth.checked_sub(1)?;
        return array.iter().try_for_each(|item| append(item, depth, components));
    }
    match value::finite(given).or_else(|| given.as_bool().ok().map(f64::from)) {
        Some(number) => components.push(number),
        None => components.extend(value::hex_components(&given.as_immutable_string_ref().ok()?)?),
    }
    (components.len() <= MAX_COMPONENTS).then_some(())
}

/// Gives a value `length` components. One number stands for all of them, and a colour without alpha is opaque.
pub fn widen(mut components: Vec<f64>, length: usize) -> Option<Vec<f64>> {
    match (components.len(), length) {
        (1, _) => components.resize(length, components[0]),
        (3, 4) => components.push(1.0),
        _ => {}
    }
    (components.len() == length).then_some(components)
}

/// What `keys` and `spline` return for values of more than three components.
#[derive(Clone)]
pub struct ListCurve {
    /// A curve for every three components.
    curves: Arc<[Curve]>,
    pub length: usize,
}

impl ListCurve {
    /// Each key comes with its `length` components, which take the place of its own value.
    pub fn new(
        keys: &[(Keyframe, Vec<f64>)],
        length: usize,
        interpolate: fn(Vec<Keyframe>) -> anyhow::Result<Curve>,
    ) -> anyhow::Result<Self> {
        let curves = (0..length).step_by(3).map(|first| {
            let triple =
                |all: &[f64]| DVec3::from([0, 1, 2].map(|axis| *all.get(first + axis).unwrap_or(&0.0)));
            interpolate(keys.iter().map(|(key, all)| Keyframe { value: triple(all), ..*key }).collect())
        });
        Ok(Self { curves: curves.collect::<anyhow::Result<_>>()?, length })
    }

    pub fn at(&self, time: f64) -> Vec<f64> {
        self.curves.iter().flat_map(|curve| curve.at(time).to_array()).take(self.length).collect()
    }
}
