//! `keys`, `spline`, `orbit`, `ease` and `at`.

use std::sync::Arc;

use glam::DVec3;
use rhai::{Array, Dynamic, Engine, NativeCallContext};

use crate::{
    script::engine::{
        builder::{SharedBuilder, bind},
        error::{self, RhaiResult},
        list::{self, ListCurve},
        signal::{Orbit, Signal},
        value::{self, Shape, Value},
    },
    timeline::{Curve, Easing, Keyframe},
};

pub fn register(engine: &mut Engine, builder: &SharedBuilder) {
    engine
        .register_type_with_name::<Signal>("Curve")
        .register_type_with_name::<ListCurve>("ListCurve")
        .register_fn("at", |curve: ListCurve, time: Dynamic| -> RhaiResult<Array> {
            Ok(curve.at(value::number(&time, "at")?).into_iter().map(Dynamic::from).collect())
        })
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

/// Reads a list of keyframes. `syntax` describes an entry for errors, and `interpolate` makes the curve, which is a
/// `Signal`, or a `ListCurve` if a key has more than three components.
fn parse(
    entries: &Array,
    max_fields: usize,
    syntax: &str,
    interpolate: fn(Vec<Keyframe>) -> anyhow::Result<Curve>,
) -> RhaiResult<Dynamic> {
    let mut keys =
        entries.iter().map(|entry| parse_key(entry, max_fields, syntax)).collect::<RhaiResult<Vec<_>>>()?;
    let unlike = |given: &Dynamic| {
        value::mismatch("a key", "a number, a vector, a colour or a flag, like the others", given)
    };
    let lists = keys.iter().filter(|(_, given)| Value::parse(given).is_none());
    let longest = lists.filter_map(|(_, given)| list::parse(given)).map(|list| list.len()).max();
    if let Some(length) = longest.filter(|&length| length > Shape::Triple.length()) {
        let widen = |given: &Dynamic| list::parse(given).and_then(|list| list::widen(list, length));
        let keys = keys.iter().map(|(key, given)| Ok((*key, widen(given).ok_or_else(|| unlike(given))?)));
        let curve = ListCurve::new(&keys.collect::<RhaiResult<Vec<_>>>()?, length, interpolate);
        return curve.map(Dynamic::from).map_err(error::from_anyhow);
    }
    let mut shape = Shape::Flag;
    for (key, given) in &mut keys {
        // A number among vectors stands for itself on each axis, as in a scale. A pair cannot stand for a triple.
        let value = Value::parse(given)
            .filter(|value| value.shape.min(shape) <= Shape::Number || value.shape == shape);
        let value = value.ok_or_else(|| unlike(given))?;
        (key.value, shape) = (value.components, shape.max(value.shape));
    }
    let curve = interpolate(keys.into_iter().map(|(key, _)| key).collect()).map_err(error::from_anyhow)?;
    Ok(Dynamic::from(Signal::Keys(Arc::new(curve), shape)))
}

/// A keyframe with its time and its easing, and the value that was given for it.
fn parse_key(entry: &Dynamic, max_fields: usize, syntax: &str) -> RhaiResult<(Keyframe, Dynamic)> {
    let fields = entry.as_array_ref().ok().filter(|fields| (2..=max_fields).contains(&fields.len()));
    let fields = fields.ok_or_else(|| value::mismatch("the list", syntax, entry))?;
    let easing = match fields.get(2) {
        Some(name) => error::choose("easing", &name.to_string(), Easing::all())?,
        None if fields[1].is_bool() => Easing::Step,
        None => Easing::Linear,
    };
    let time = value::number(&fields[0], "a key's time")?;
    Ok((Keyframe { time, value: DVec3::ZERO, easing }, fields[1].clone()))
}
