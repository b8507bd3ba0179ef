//! Values over time that a script can hand to a property, and that play without calling rhai.

use std::{f64::consts::TAU, sync::Arc};

use glam::DVec3;

use super::value::{Shape, Value};
use crate::timeline::{Animatable, Curve, Track};

/// What `keys`, `spline`, `orbit` and `track` return. Scripts know its type as `Curve`.
#[derive(Clone)]
pub enum Signal {
    Keys(Arc<Curve>, Shape),
    Orbit(Orbit),
    /// A Rocket track. It follows the demo's time, even in a shot.
    Synced(Track<f64>),
}

/// A horizontal circle.
#[derive(Clone, Copy)]
pub struct Orbit {
    pub centre: DVec3,
    pub radius: f64,
    /// The time of one turn.
    pub seconds: f64,
    /// The angle at time 0, in turns.
    pub start_turns: f64,
}

impl Orbit {
    /// It starts on +Z, and turns as a positive rotation about Y does.
    fn at(self, time: f64) -> DVec3 {
        let (x, z) = (TAU * (self.start_turns + time / self.seconds)).sin_cos();
        self.centre + self.radius * DVec3::new(x, 0.0, z)
    }
}

impl Signal {
    /// Turns it into a track of the timeline. `origin` is the demo's time that its own times count from.
    pub fn track<T: Animatable>(&self, origin: f64) -> Track<T> {
        match self.clone() {
            Self::Keys(curve, _) => Track::Curve(curve, origin),
            Self::Orbit(orbit) => {
                Track::function(move |time| Ok(T::from_components(orbit.at(time - origin))))
            }
            Self::Synced(track) => {
                Track::function(move |time| Ok(T::from_components(DVec3::splat(track.at(time)?))))
            }
        }
    }

    /// The values to check against a property's type: each key's, or else one value of the right shape.
    pub fn samples(&self) -> impl Iterator<Item = Value> {
        let keys = if let Self::Keys(curve, _) = self { curve.keys() } else { &[] };
        keys.iter()
            .map(|key| key.value)
            .chain(keys.is_empty().then_some(DVec3::ONE))
            .map(|components| Value { shape: self.shape(), components })
    }

    pub fn shape(&self) -> Shape {
        match self {
            Self::Keys(_, shape) => *shape,
            Self::Orbit(_) => Shape::Triple,
            Self::Synced(_) => Shape::Number,
        }
    }
}
