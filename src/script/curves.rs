//! `keys` and `spline`.

use std::sync::Arc;

use rhai::{Array, Dynamic, Engine};

use super::{
    error::{self, Outcome},
    value::{self, Shape, Value},
};
use crate::timeline::{Curve, Easing, Key};

#[derive(Clone)]
pub struct Keys {
    pub curve: Arc<Curve>,
    shape: Shape,
}

impl Keys {
    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.curve.keys().iter().map(|key| Value { shape: self.shape, lanes: key.value })
    }
}

pub fn register(engine: &mut Engine) {
    engine
        .register_type_with_name::<Keys>("Keys")
        .register_fn("keys", |list: Array| {
            parse(&list, 3, "[time, value] or [time, value, easing] for each key", Curve::eased)
        })
        .register_fn("spline", |list: Array| {
            parse(&list, 2, "[time, value] for each key of a spline", Curve::spline)
        })
        .register_fn("at", |keys: Keys, time: Dynamic| -> Outcome<Dynamic> {
            Ok(Value { shape: keys.shape, lanes: keys.curve.at(value::number(&time, "at")?) }.to_dynamic())
        });
}

fn parse(
    list: &Array,
    max_fields: usize,
    form: &str,
    join: fn(Vec<Key>) -> anyhow::Result<Curve>,
) -> Outcome<Keys> {
    let (mut keys, mut shape) = (Vec::with_capacity(list.len()), Shape::Flag);
    for entry in list {
        let fields = entry.as_array_ref().ok().filter(|fields| (2..=max_fields).contains(&fields.len()));
        let fields = fields.ok_or_else(|| value::mismatch("the list", form, entry))?;
        let value = Value::parse(&fields[1])
            .ok_or_else(|| value::mismatch("a key", "a number, [x, y, z], a colour or a flag", &fields[1]))?;
        let easing = match fields.get(2) {
            Some(name) => error::choose("easing", &name.to_string(), Easing::all())?,
            None if value.shape == Shape::Flag => Easing::Step,
            None => Easing::Linear,
        };
        keys.push(Key { time: value::number(&fields[0], "a key's time")?, value: value.lanes, easing });
        // A number among triples stands for three of itself, as in a scale.
        shape = shape.max(value.shape);
    }
    Ok(Keys { curve: Arc::new(join(keys).map_err(error::from_anyhow)?), shape })
}
