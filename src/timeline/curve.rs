//! Keyframes, joined by easings or by a spline.

use std::{convert::Infallible, sync::OnceLock};

use anyhow::{Result, bail, ensure};
use glam::DVec3;

use super::{Easing, quadrature::integrate};

const MAX_EVEN_KEYS: usize = 1 << 14;

#[derive(Clone, Copy)]
pub struct Key {
    pub time: f64,
    pub value: DVec3,
    /// The easing that leaves this key.
    pub easing: Easing,
}

/// Holds its end values outside its keys.
pub struct Curve {
    keys: Vec<Key>,
    /// A spline's velocity at each key.
    tangents: Option<Vec<DVec3>>,
    /// The first lane's integral from the first key to each key.
    areas: OnceLock<Vec<f64>>,
}

impl Curve {
    /// Two keys at one time make a cut.
    pub fn eased(keys: Vec<Key>) -> Result<Self> {
        ensure!(!keys.is_empty(), "there must be at least one key");
        if let Some([a, b]) = keys.array_windows().find(|[a, b]| b.time < a.time) {
            bail!("keys must be in order of time, but {} comes after {}", b.time, a.time);
        }
        Ok(Self { keys, tangents: None, areas: OnceLock::new() })
    }

    /// Cubic Hermite, with the slope of the parabola through each key and its two neighbours, so that
    /// velocity is continuous however the keys are spaced.
    pub fn spline(keys: Vec<Key>) -> Result<Self> {
        let mut curve = Self::eased(keys)?;
        let chord = |index: usize| {
            let (a, b) = (curve.keys.get(index)?, curve.keys.get(index + 1)?);
            (b.time > a.time).then(|| ((b.value - a.value) / (b.time - a.time), b.time - a.time))
        };
        let tangent = |index: usize| match (index.checked_sub(1).and_then(chord), chord(index)) {
            (Some((before, a)), Some((after, b))) => (before * b + after * a) / (a + b),
            (Some((slope, _)), None) | (None, Some((slope, _))) => slope,
            (None, None) => DVec3::ZERO,
        };
        curve.tangents = Some((0..curve.keys.len()).map(tangent).collect());
        Ok(curve)
    }

    /// The same path between the same first and last times, at one speed throughout.
    pub fn at_even_speed(&self) -> Self {
        let legs = self.keys.len() - 1;
        let steps = (MAX_EVEN_KEYS / legs.max(1)).clamp(1, 256);
        let inner =
            (0..legs * steps).map(|index| self.between(index / steps, (index % steps) as f64 / steps as f64));
        let mut keys: Vec<Key> = Vec::new();
        for value in inner.chain([self.keys[legs].value]) {
            let time = keys.last().map_or(0.0, |last| last.time + last.value.distance(value));
            keys.push(Key { time, value, easing: Easing::Linear });
        }
        let start = self.keys[0].time;
        let length = keys[keys.len() - 1].time.max(f64::MIN_POSITIVE);
        keys.iter_mut()
            .for_each(|key| key.time = start + (self.keys[legs].time - start) * (key.time / length));
        Self { keys, tangents: None, areas: OnceLock::new() }
    }

    pub fn keys(&self) -> &[Key] {
        &self.keys
    }

    pub fn at(&self, time: f64) -> DVec3 {
        match self.locate(time) {
            (index, Some(share)) => self.between(index, share),
            (index, None) => self.keys[index].value,
        }
    }

    /// The first lane's integral from the first key to `time`.
    pub fn area(&self, time: f64) -> f64 {
        let areas = self.areas.get_or_init(|| {
            let mut areas = vec![0.0];
            for index in 0..self.keys.len() - 1 {
                areas.push(areas[index] + self.partial_area(index, 1.0));
            }
            areas
        });
        match self.locate(time) {
            (index, Some(share)) => areas[index] + self.partial_area(index, share),
            (index, None) => areas[index] + self.keys[index].value.x * (time - self.keys[index].time),
        }
    }

    /// The key that rules at `time` and, unless that is beyond the ends, the share of the time to the next.
    fn locate(&self, time: f64) -> (usize, Option<f64>) {
        match self.keys.partition_point(|key| key.time <= time) {
            0 => (0, None),
            next => {
                let from = self.keys[next - 1].time;
                (next - 1, self.keys.get(next).map(|to| (time - from) / (to.time - from)))
            }
        }
    }

    fn between(&self, index: usize, share: f64) -> DVec3 {
        let (a, b) = (&self.keys[index], &self.keys[index + 1]);
        let way = b.value - a.value;
        let Some(tangents) = &self.tangents else { return a.value + way * a.easing.apply(share) };
        let bend = (tangents[index] * (1.0 - share) - tangents[index + 1] * share) * (b.time - a.time);
        a.value + way * Easing::Smooth.apply(share) + bend * share * (1.0 - share)
    }

    fn partial_area(&self, index: usize, share: f64) -> f64 {
        let Ok(area) = integrate(&|u| Ok::<_, Infallible>(self.between(index, u).x), 0.0, share);
        area * (self.keys[index + 1].time - self.keys[index].time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keys(list: &[(f64, f64, Easing)]) -> Vec<Key> {
        list.iter().map(|&(time, value, easing)| Key { time, value: DVec3::splat(value), easing }).collect()
    }

    #[test]
    fn the_left_key_names_the_easing_and_the_ends_hold() {
        let list = [
            (1.0, 0.0, Easing::Linear),
            (3.0, 4.0, Easing::Step),
            (4.0, 8.0, Easing::Smooth),
            (8.0, 24.0, Easing::Step),
        ];
        let curve = Curve::eased(keys(&list)).unwrap();
        assert_eq!(
            [-5.0, 1.5, 3.9, 4.0, 5.0, 99.0].map(|time| curve.at(time).x),
            [0.0, 1.0, 4.0, 8.0, 10.5, 24.0]
        );
        assert_eq!([0.0, 3.0, 4.0, 8.0, 9.0].map(|time| curve.area(time)), [0.0, 4.0, 8.0, 72.0, 96.0]);
    }

    #[test]
    fn a_spline_meets_uneven_keys_with_no_kink() {
        let list = [(0.0, 0.0), (0.5, 3.0), (4.0, -2.0), (5.0, 7.0)]
            .map(|(time, value)| (time, value, Easing::Linear));
        let curve = Curve::spline(keys(&list)).unwrap();
        for (time, value, _) in list {
            assert_eq!(curve.at(time).x, value);
        }
        for time in [0.5, 4.0] {
            let [before, at, after] = [-1e-6, 0.0, 1e-6].map(|step| curve.at(time + step).x);
            assert!(((after - at) - (at - before)).abs() < 1e-9, "at {time}");
        }
    }
}
