//! `keys`, `spline`, `orbit`, `ease` and `at`.

use std::sync::Arc;

use rhai::{Array, Dynamic, Engine, NativeCallContext};

use crate::{
    script::engine::{
        builder::{SharedBuilder, bind},
        error::{self, RhaiResult},
        signal::{Orbit, Signal},
        value::{self, Shape, Value},
    },
    timeline::{Curve, Easing, Keyframe},
};

pub fn register(engine: &mut Engine, builder: &SharedBuilder) {
    engine
        .register_type_with_name::<Signal>("Curve")
        .register_fn("keys", |list: Array| {
            parse(&list, 3, "[time, value] or [time, value, easing] for each key", Curve::eased)
        })
        .register_fn("spline", |list: Array| {
            parse(&list, 2, "[time, value] for each key of a spline", Curve::spline)
        })
        .register_fn("even", |signal: Signal| match signal {
            Signal::Keys(curve, shape) => Signal::Keys(Arc::new(curve.with_constant_speed()), shape),
            other => other,
        })
        .register_fn("orbit", |centre: Dynamic, radius: Dynamic, seconds: Dynamic| {
            orbit(centre, radius, seconds, 0.0.into())
        })
        .register_fn("orbit", orbit)
        .register_fn("ease", |name: &str, amount: Dynamic| -> RhaiResult<f64> {
            let easing = error::choose("easing", name, Easing::all())?;
            let amount = value::number(&amount, "ease")?;
            Ok(if amount >= 1.0 { 1.0 } else { easing.apply(amount.max(0.0)) })
        });
    bind!(engine, builder, "at", move |call: NativeCallContext,
                                       signal: Signal,
                                       time: Dynamic|
          -> RhaiResult<Dynamic> {
        let time = value::number(&time, "at")?
            + if matches!(signal, Signal::Synced(_)) { builder.origin(&call) } else { 0.0 };
        Ok(Value {
            shape: signal.shape(),
            components: signal.track(0.0).at(time).map_err(error::from_anyhow)?,
        }
        .to_dynamic())
    });
}

fn orbit(centre: Dynamic, radius: Dynamic, seconds: Dynamic, degrees: Dynamic) -> RhaiResult<Signal> {
    let [radius, seconds, degrees] = [radius, seconds, degrees].map(|number| value::number(&number, "orbit"));
    let orbit = Orbit {
        centre: value::vector(&centre, "orbit")?,
        radius: radius?,
        seconds: seconds?,
        start_turns: degrees? / 360.0,
    };
    match orbit {
        orbit if orbit.seconds.abs() < 1e-6 => Err("an orbit cannot take no time".into()),
        orbit => Ok(Signal::Orbit(orbit)),
    }
}

/// Reads a list of keyframes. `syntax` describes an entry for errors, and `interpolate` makes the curve.
fn parse(
    list: &Array,
    max_fields: usize,
    syntax: &str,
    interpolate: fn(Vec<Keyframe>) -> anyhow::Result<Curve>,
) -> RhaiResult<Signal> {
    let mut keys = Vec::with_capacity(list.len());
    let mut shape = Shape::Flag;
    for entry in list {
        let fields = entry.as_array_ref().ok().filter(|fields| (2..=max_fields).contains(&fields.len()));
        let fields = fields.ok_or_else(|| value::mismatch("the list", syntax, entry))?;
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
        keys.push(Keyframe {
            time: value::number(&fields[0], "a key's time")?,
            value: value.components,
            easing,
        });
        shape = shape.max(value.shape);
    }
    Ok(Signal::Keys(Arc::new(interpolate(keys).map_err(error::from_anyhow)?), shape))
}
