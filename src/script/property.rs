//! Setters that take a constant, keys or a closure, and chain.

use std::{marker::PhantomData, sync::Arc};

use glam::DVec3;
use rhai::{Dynamic, Engine, FnPtr, NativeCallContext};

use super::{
    closure::Closure,
    curves::Keys,
    error::Outcome,
    stage::SharedStage,
    value::{self, Shape, Value},
};
use crate::timeline::{Lanes, Timeline, Track};

/// The values that a property takes.
#[derive(Clone, Copy)]
pub struct Kind<T> {
    expected: &'static str,
    accepts: fn(Value) -> bool,
    output: PhantomData<fn() -> T>,
}

pub const NUMBER: Kind<f64> = Kind::new("a number", |value| value.shape == Shape::Number);
pub const FLAG: Kind<bool> = Kind::new("true or false", |value| value.shape != Shape::Triple);
pub const VECTOR: Kind<DVec3> = Kind::new("[x, y, z]", |value| value.shape == Shape::Triple);
pub const SCALE: Kind<DVec3> = Kind::new("a number or [x, y, z]", |value| value.shape != Shape::Flag);
/// A little over 1 brightens. Far over, the author has counted to 255.
pub const COLOR: Kind<DVec3> = Kind::new("\"#rrggbb\", or [r, g, b] from 0 to 1", |value| {
    value.shape == Shape::Triple && value.lanes.max_element() <= 8.0
});

impl<T: Lanes> Kind<T> {
    pub const fn new(expected: &'static str, accepts: fn(Value) -> bool) -> Self {
        Self { expected, accepts, output: PhantomData }
    }

    fn convert(self, name: &str, given: &Dynamic) -> Outcome<T> {
        let value = Value::parse(given).filter(|&value| (self.accepts)(value));
        value
            .map(|value| T::from_lanes(value.lanes))
            .ok_or_else(|| value::mismatch(name, self.expected, given))
    }
}

/// What a script holds to reach one part of the timeline.
pub trait Handle: Clone + Send + Sync + 'static {
    type Target;

    fn target<'a>(&self, timeline: &'a mut Timeline) -> &'a mut Self::Target;
}

/// Registers the methods of one kind of handle.
pub struct Properties<'a, H> {
    engine: &'a mut Engine,
    stage: &'a SharedStage,
    handle: PhantomData<H>,
}

impl<'a, H: Handle> Properties<'a, H> {
    pub fn of(type_name: &str, engine: &'a mut Engine, stage: &'a SharedStage) -> Self {
        engine.register_type_with_name::<H>(type_name);
        Self { engine, stage, handle: PhantomData }
    }

    pub fn add<T: Lanes>(self, name: &'static str, kind: Kind<T>, set: fn(&mut H::Target, Track<T>)) -> Self {
        let stage = self.stage.clone();
        self.engine.register_fn(name, move |call: NativeCallContext, handle: H, given: Dynamic| {
            stage.edit(|stage| {
                let track = if let Some(function) = given.read_lock::<FnPtr>() {
                    let closure =
                        Closure::new(stage.runtime.clone(), function.clone(), call.call_position())?;
                    Track::Function(Arc::new(move |time| {
                        closure.call(time, |value| kind.convert(name, value))
                    }))
                } else if let Some(keys) = given.read_lock::<Keys>() {
                    if let Some(odd) = keys.values().find(|&value| !(kind.accepts)(value)) {
                        return Err(value::mismatch(name, kind.expected, &odd.to_dynamic()));
                    }
                    Track::Curve(keys.curve.clone())
                } else {
                    Track::Constant(kind.convert(name, &given)?)
                };
                set(handle.target(&mut stage.timeline), track);
                Ok(handle)
            })
        });
        self
    }
}
