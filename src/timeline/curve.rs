//! Animation curves: keyframes that are interpolated by easings or by a cubic Hermite spline.

use std::{convert::Infallible, sync::OnceLock};

use anyhow::{Result, bail, ensure};
use glam::DVec3;

use super::{easing::Easing, quadrature::integrate};

/// The budget of keys for a curve that is resampled to a constant speed.
const MAX_RESAMPLED_KEYS: usize = 1 << 14;
const MAX_STEPS_PER_SEGMENT: usize = 256;

/// A keyframe.
#[derive(Clone, Copy)]
pub struct Keyframe {
    pub time: f64,
    pub value: DVec3,
    /// The easing from this key to the next.
    pub easing: Easing,
}

/// A function of time with three components. Before its first key and after its last, it holds their values.
pub struct Curve {
    keys: Vec<Keyframe>,
    /// The velocity at each key. Only a spline has tangents.
    tangents: Option<Vec<DVec3>>,
    /// The integral of the x component from the first key to each key, computed on first use.
    integrals: OnceLock<Vec<f64>>,
}

impl Curve {
    /// A curve that follows each key's easing. Two keys at the same time make a jump.
    pub fn eased(keys: Vec<Keyframe>) -> Result<Self> {
        ensure!(!keys.is_empty(), "there must be at least one key");
        if let Some([a, b]) = keys.array_windows().find(|[a, b]| b.time < a.time) {
            bail!("keys must be in order of time, but {} comes after {}", b.time, a.time);
        }
        Ok(Self { keys, tangents: None, integrals: OnceLock::new() })
    }

    /// A cubic Hermite spline. Each tangent is the slope of the parabola through the key and its two
    /// neighbours, so velocity is continuous however the keys are spaced.
    pub fn spline(keys: Vec<Keyframe>) -> Result<Self> {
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

    /// Reparametrises the curve by arc length: the same path and the same start and end times, at a constant
    /// speed.
    pub fn with_constant_speed(&self) -> Self {
        let segments = self.keys.len() - 1;
        let steps = (MAX_RESAMPLED_KEYS / segments.max(1)).clamp(1, MAX_STEPS_PER_SEGMENT);
        let samples = (0..segments * steps)
            .map(|index| self.interpolate(index / steps, (index % steps) as f64 / steps as f64));
        let mut keys: Vec<Keyframe> = Vec::new();
        for value in samples.chain([self.keys[segments].value]) {
            let time = keys.last().map_or(0.0, |last| last.time + last.value.distance(value));
            keys.push(Keyframe { time, value, easing: Easing::Linear });
        }
        let start = self.keys[0].time;
        let length = keys[keys.len() - 1].time.max(f64::MIN_POSITIVE);
        keys.iter_mut()
            .for_each(|key| key.time = start + (self.keys[segments].time - start) * (key.time / length));
        Self { keys, tangents: None, integrals: OnceLock::new() }
    }

    pub fn keys(&self) -> &[Keyframe] {
        &self.keys
    }

    pub fn at(&self, time: f64) -> DVec3 {
        match self.locate(time) {
            (index, Some(fraction)) => self.interpolate(index, fraction),
            (index, None) => self.keys[index].value,
        }
    }

    /// The integral of the x component from the first key to `time`.
    pub fn integral(&self, time: f64) -> f64 {
        let integrals = self.integrals.get_or_init(|| {
            let mut integrals = vec![0.0];
            for index in 0..self.keys.len() - 1 {
                integrals.push(integrals[index] + self.segment_integral(index, 1.0));
            }
            integrals
        });
        match self.locate(time) {
            (index, Some(fraction)) => integrals[index] + self.segment_integral(index, fraction),
            (index, None) => integrals[index] + self.keys[index].value.x * (time - self.keys[index].time),
        }
    }

    /// The index of the last key at or before `time`, and the fraction of the interval to the next key that
    /// has passed. Outside the keys, this gives the nearest key and no fraction.
    fn locate(&self, time: f64) -> (usize, Option<f64>) {
        match self.keys.partition_point(|key| key.time <= time) {
            0 => (0, None),
            next => {
                let from = self.keys[next - 1].time;
                (next - 1, self.keys.get(next).map(|to| (time - from) / (to.time - from)))
            }
        }
    }

    /// The value at `fraction` of the segment that starts at key `index`.
    fn interpolate(&self, index: usize, fraction: f64) -> DVec3 {
        let (a, b) = (&self.keys[index], &self.keys[index + 1]);
        let delta = b.value - a.value;
        let Some(tangents) = &self.tangents else { return a.value + delta * a.easing.apply(fraction) };
        let tangent_term =
            (tangents[index] * (1.0 - fraction) - tangents[index + 1] * fraction) * (b.time - a.time);
        a.value + delta * Easing::Smooth.apply(fraction) + tangent_term * fraction * (1.0 - fraction)
    }

    fn segment_integral(&self, index: usize, fraction: f64) -> f64 {
        let Ok(integral) = integrate(&|u| Ok::<_, Infallible>(self.interpolate(index, u).x), 0.0, fraction);
        integral * (self.keys[index + 1].time - self.keys[index].time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keys(list: &[(f64, f64, Easing)]) -> Vec<Keyframe> {
        list.iter()
            .map(|&(time, value, easing)| Keyframe { time, value: DVec3::splat(value), easing })
            .collect()
    }

    #[test]
    fn a_segment_uses_its_first_keys_easing_and_the_end_values_hold() {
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
        assert_eq!([0.0, 3.0, 4.0, 8.0, 9.0].map(|time| curve.integral(time)), [0.0, 4.0, 8.0, 72.0, 96.0]);
    }

    #[test]
    fn a_spline_passes_through_uneven_keys_with_continuous_velocity() {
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
