//! Easing functions, which shape the interpolation from one keyframe to the next.

use std::f64::consts::{FRAC_PI_2, TAU};

#[derive(Clone, Copy, Debug)]
pub enum Easing {
    Step,
    Linear,
    Smooth,
    In(EaseIn),
    Out(EaseIn),
    InOut(EaseIn),
}

/// An ease-in function, from (0, 0) to (1, 1). The ease-out and ease-in-out forms are derived from it.
type EaseIn = fn(f64) -> f64;

/// The ease-in function of each family, by the suffix of its name in scripts.
const FAMILIES: [(&str, EaseIn); 11] = [
    ("", |u| u * u),
    ("_quad", |u| u * u),
    ("_cubic", |u| u.powi(3)),
    ("_quart", |u| u.powi(4)),
    ("_quint", |u| u.powi(5)),
    ("_sine", |u| 1.0 - (u * FRAC_PI_2).cos()),
    ("_expo", |u| ((10.0 * u).exp2() - 1.0) / 1023.0),
    ("_circ", |u| 1.0 - (1.0 - u * u).sqrt()),
    ("_back", |u| u * u * (2.70158 * u - 1.70158)),
    ("_elastic", |u| ((10.0 * u).exp2() - 1.0) / 1023.0 * ((1.0 - u) * TAU * 10.0 / 3.0).cos()),
    ("_bounce", bounce),
];

/// Four parabolic arcs, each twice as wide and four times as high as the one before. The last ends at its
/// peak.
fn bounce(u: f64) -> f64 {
    let arc = |(centre, half_width): (f64, f64)| half_width * half_width - (2.75 * u - centre).powi(2);
    [(0.125, 0.125), (0.5, 0.25), (1.25, 0.5), (2.75, 1.0)].into_iter().map(arc).fold(0.0, f64::max)
}

impl Easing {
    /// Every easing, with its name in scripts.
    pub fn all() -> impl Iterator<Item = (String, Self)> {
        let basic = [("step", Self::Step), ("linear", Self::Linear), ("smooth", Self::Smooth)];
        let families = FAMILIES.into_iter().flat_map(|(family, curve)| {
            [("in", Self::In(curve)), ("out", Self::Out(curve)), ("in_out", Self::InOut(curve))]
                .map(|(prefix, easing)| (format!("{prefix}{family}"), easing))
        });
        basic.map(|(name, easing)| (name.into(), easing)).into_iter().chain(families)
    }

    /// Maps a fraction of the time between two keys, from 0 to 1, to an interpolation weight. `Step` always
    /// gives 0: the value jumps when the next key is reached.
    pub fn apply(self, u: f64) -> f64 {
        match self {
            Self::Step => 0.0,
            Self::Linear => u,
            Self::Smooth => u * u * (3.0 - 2.0 * u),
            Self::In(curve) => curve(u),
            Self::Out(curve) => 1.0 - curve(1.0 - u),
            Self::InOut(curve) if u < 0.5 => curve(2.0 * u) / 2.0,
            Self::InOut(curve) => 1.0 - curve(2.0 - 2.0 * u) / 2.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_easing_runs_from_0_to_1_without_a_jump() {
        for (name, easing) in Easing::all().filter(|(name, _)| name != "step") {
            let samples: Vec<f64> = (0..=10_000).map(|n| easing.apply(f64::from(n) / 10_000.0)).collect();
            assert!(samples[0].abs() < 1e-9 && (samples[10_000] - 1.0).abs() < 1e-9, "{name}");
            assert!(samples.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.02), "{name}");
        }
    }
}
