//! `keys`, `spline` and `orbit`: values over time that are evaluated without rhai.

use std::{f64::consts::TAU, sync::Arc};

use glam::DVec3;
use rhai::{Array, Dynamic, Engine, NativeCallContext};

use super::{
    error::{self, Outcome},
    stage::{SharedStage, bind},
    value::{self, Shape, Value},
};
use crate::timeline::{Curve, Easing, Key, Lanes, Track};

#[derive(Clone)]
pub enum Signal {
    Keys(Arc<Curve>, Shape),
    Orbit(Orbit),
    /// A number that goes by the demo's time, even in a shot.
    Synced(Track<f64>),
}

#[derive(Clone, Copy)]
pub struct Orbit {
    centre: DVec3,
    radius: f64,
    seconds: f64,
    first_turn: f64,
}

impl Orbit {
    /// It starts on +Z, and turns as a positive rotation about Y does.
    fn at(self, time: f64) -> DVec3 {
        let (x, z) = (TAU * (self.first_turn + time / self.seconds)).sin_cos();
        self.centre + self.radius * DVec3::new(x, 0.0, z)
    }
}

impl Signal {
    /// `origin` is the demo's time when the script's own is 0.
    pub fn track<T: Lanes>(&self, origin: f64) -> Track<T> {
        match self.clone() {
            Self::Keys(curve, _) => Track::Curve(curve, origin),
            Self::Orbit(orbit) => Track::function(move |time| Ok(T::from_lanes(orbit.at(time - origin)))),
            Self::Synced(track) => {
                Track::function(move |time| Ok(T::from_lanes(DVec3::splat(track.at(time)?))))
            }
        }
    }

    /// Values that stand for all of it, to be checked against a property.
    pub fn samples(&self) -> impl Iterator<Item = Value> {
        let keys = if let Self::Keys(curve, _) = self { curve.keys() } else { &[] };
        keys.iter()
            .map(|key| key.value)
            .chain(keys.is_empty().then_some(DVec3::ONE))
            .map(|lanes| Value { shape: self.shape(), lanes })
    }

    fn shape(&self) -> Shape {
        match self {
            Self::Keys(_, shape) => *shape,
            Self::Orbit(_) => Shape::Triple,
            Self::Synced(_) => Shape::Number,
        }
    }
}

pub fn register(engine: &mut Engine, stage: &SharedStage) {
    engine
        .register_type_with_name::<Signal>("Curve")
        .register_fn("keys", |list: Array| {
            parse(&list, 3, "[time, value] or [time, value, easing] for each key", Curve::eased)
        })
        .register_fn("spline", |list: Array| {
            parse(&list, 2, "[time, value] for each key of a spline", Curve::spline)
        })
        .register_fn("even", |signal: Signal| match signal {
            Signal::Keys(curve, shape) => Signal::Keys(Arc::new(curve.at_even_speed()), shape),
            other => other,
        })
        .register_fn("orbit", |centre: Dynamic, radius: Dynamic, seconds: Dynamic| {
            orbit(centre, radius, seconds, 0.0.into())
        })
        .register_fn("orbit", orbit)
        .register_fn("ease", |name: &str, share: Dynamic| -> Outcome<f64> {
            let easing = error::choose("easing", name, Easing::all())?;
            let share = value::number(&share, "ease")?;
            Ok(if share >= 1.0 { 1.0 } else { easing.apply(share.max(0.0)) })
        });
    bind!(engine, stage, "at", move |call: NativeCallContext,
                                     signal: Signal,
                                     time: Dynamic|
          -> Outcome<Dynamic> {
        let time = value::number(&time, "at")?
            + if matches!(signal, Signal::Synced(_)) { stage.origin(&call) } else { 0.0 };
        Ok(Value { shape: signal.shape(), lanes: signal.track(0.0).at(time).map_err(error::from_anyhow)? }
            .to_dynamic())
    });
}

fn orbit(centre: Dynamic, radius: Dynamic, seconds: Dynamic, degrees: Dynamic) -> Outcome<Signal> {
    let [radius, seconds, degrees] = [radius, seconds, degrees].map(|number| value::number(&number, "orbit"));
    let orbit = Orbit {
        centre: value::vector(&centre, "orbit")?,
        radius: radius?,
        seconds: seconds?,
        first_turn: degrees? / 360.0,
    };
    match orbit {
        orbit if orbit.seconds.abs() < 1e-6 => Err("an orbit cannot take no time".into()),
        orbit => Ok(Signal::Orbit(orbit)),
    }
}

fn parse(
    list: &Array,
    max_fields: usize,
    form: &str,
    join: fn(Vec<Key>) -> anyhow::Result<Curve>,
) -> Outcome<Signal> {
    let mut keys = Vec::with_capacity(list.len());
    let mut shape = Shape::Flag;
    for entry in list {
        let fields = entry.as_array_ref().ok().filter(|fields| (2..=max_fields).contains(&fields.len()));
        let fields = fields.ok_or_else(|| value::mismatch("the list", form, entry))?;
        // A number among vectors stands for itself on each axis, as in a scale. A pair cannot stand for a triple.
        let value = Value::parse(&fields[1])
            .filter(|value| value.shape.min(shape) <= Shape::Number || value.shape == shape);
        let value = value.ok_or_else(|| {
            value::mismatch("a key", "a number, a vector, a colour or a flag, like the others", &fields[1])
        })?;
        let easing = match fields.get(2) {
            Some(name) => error::choose("easing", &name.to_string(), Easing::all())?,
            None if value.shape == Shape::Flag => Easing::Step,
            None => Easing::Linear,
        };
        keys.push(Key { time: value::number(&fields[0], "a key's time")?, value: value.lanes, easing });
        shape = shape.max(value.shape);
    }
    Ok(Signal::Keys(Arc::new(join(keys).map_err(error::from_anyhow)?), shape))
}
