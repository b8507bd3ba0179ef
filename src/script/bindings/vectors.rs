//! Arithmetic on vectors, which are plain arrays.

use glam::DVec3;
use rhai::{Array, Dynamic, Engine};

use crate::script::engine::{
    error::RhaiResult,
    value::{self, Shape, Value},
};

type Operator = fn(DVec3, DVec3) -> DVec3;

const OPERATORS: [(&str, Operator); 4] =
    [("+", |a, b| a + b), ("-", |a, b| a - b), ("*", |a, b| a * b), ("/", |a, b| a / b)];

pub fn register(engine: &mut Engine) {
    for (name, operator) in OPERATORS {
        let apply = move |a: Dynamic, b: Dynamic| combine(name, [&a, &b], |[a, b]| operator(a, b));
        engine
            .register_fn(name, move |a: Array, b: f64| apply(a.into(), b.into()))
            .register_fn(name, move |a: Array, b: i64| apply(a.into(), b.into()))
            .register_fn(name, move |a: f64, b: Array| apply(a.into(), b.into()))
            .register_fn(name, move |a: i64, b: Array| apply(a.into(), b.into()))
            // Arrays that are not two vectors are still joined by +, as in all rhai.
            .register_fn(name, move |a: Array, b: Array| {
                apply(a.clone().into(), b.clone().into())
                    .or_else(|error| if name == "+" { Ok([a, b].concat().into()) } else { Err(error) })
            });
    }
    let vector = |value: &Dynamic| value::vector(value, "vector arithmetic");
    engine
        .register_fn("-", |a: Array| combine("-", [&a.into()], |[a]| -a))
        .register_fn("length", move |a: Array| vector(&a.into()).map(DVec3::length))
        .register_fn("normalize", |a: Array| combine("normalize", [&a.into()], |[a]| a.normalize_or_zero()))
        .register_fn("distance", move |a: Dynamic, b: Dynamic| -> RhaiResult<f64> {
            Ok(vector(&a)?.distance(vector(&b)?))
        })
        .register_fn("dot", move |a: Dynamic, b: Dynamic| -> RhaiResult<f64> {
            Ok(vector(&a)?.dot(vector(&b)?))
        })
        .register_fn("cross", move |a: Dynamic, b: Dynamic| -> RhaiResult<Dynamic> {
            Ok(Value::triple(vector(&a)?.cross(vector(&b)?)).to_dynamic())
        })
        .register_fn("mix", |a: Dynamic, b: Dynamic, amount: Dynamic| {
            combine("mix", [&a, &b, &amount], |[a, b, amount]| a + (b - a) * amount)
        })
        .register_fn("clamp", |x: Dynamic, low: Dynamic, high: Dynamic| {
            combine("clamp", [&x, &low, &high], |[x, low, high]| x.max(low).min(high))
        })
        .register_fn("smoothstep", |from: Dynamic, to: Dynamic, x: Dynamic| {
            combine("smoothstep", [&from, &to, &x], |[from, to, x]| {
                ((x - from) / (to - from))
                    .map(|u| if u > 0.0 { u.min(1.0) } else { 0.0 })
                    .map(|u| u * u * (3.0 - 2.0 * u))
            })
        });
}

/// Applies `operate` to each component. A number among vectors counts as the same number in every component.
fn combine<const N: usize>(
    name: &str,
    given: [&Dynamic; N],
    operate: impl Fn([DVec3; N]) -> DVec3,
) -> RhaiResult<Dynamic> {
    let (mut shape, mut components) = (Shape::Number, [DVec3::ZERO; N]);
    for (given, components) in given.into_iter().zip(&mut components) {
        let value = Value::parse(given)
            .filter(|value| value.shape == shape || value.shape.min(shape) == Shape::Number);
        let value = value.ok_or_else(|| value::mismatch(name, "numbers, or vectors of one length", given))?;
        (shape, *components) = (shape.max(value.shape), value.components);
    }
    Ok(Value { shape, components: operate(components) }.to_dynamic())
}
