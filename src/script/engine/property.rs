//! Properties: the chainable setters of handles, such as `.position(...)`. Each takes a constant, a curve or a
//! closure of the time, and stores it as a track of the timeline.

use std::{any::type_name, marker::PhantomData, ops::Range};

use rhai::{Dynamic, Engine, FnPtr, NativeCallContext};

use super::{
    builder::{DemoBuilder, SharedBuilder},
    closure::Closure,
    error::RhaiResult,
    list::ListCurve,
    signal::Signal,
    value::{self, Shape, Value},
};
use crate::timeline::{Animatable, Lifetime, Timeline, Track, Visibility};

/// Groups can hold each other this deep.
const MAX_NESTING: usize = 64;

/// The values that a property accepts: a description for errors, and the test.
#[derive(Clone, Copy)]
pub struct ValueType(pub &'static str, pub fn(Value) -> bool);

pub const NUMBER: ValueType = ValueType("a number", |value| value.shape == Shape::Number);
pub const FLAG: ValueType = ValueType("true or false", |value| value.shape <= Shape::Number);
pub const POINT: ValueType = ValueType("[x, y]", |value| value.shape == Shape::Pair);
pub const VECTOR: ValueType = ValueType("[x, y, z]", |value| value.shape == Shape::Triple);
pub const SCALE: ValueType =
    ValueType("a number or [x, y, z]", |value| matches!(value.shape, Shape::Number | Shape::Triple));
/// A component a little over 1 brightens. One far over it means that the author counted to 255, which is refused.
pub const COLOR: ValueType = ValueType("\"#rrggbb\", or [r, g, b] from 0 to 1", |value| {
    value.shape == Shape::Triple && value.components.max_element() <= 8.0
});

impl ValueType {
    fn check<T: Animatable>(
        self,
        name: &str,
        value: Option<Value>,
        given: impl FnOnce() -> Dynamic,
    ) -> RhaiResult<T> {
        value
            .filter(|&value| (self.1)(value))
            .map(|value| T::from_components(value.components))
            .ok_or_else(|| value::mismatch(name, self.0, &given()))
    }

    /// Converts what the script passed to the setter `name`. A closure's result is checked each time that it is called.
    pub fn track<T: Animatable>(
        self,
        name: &'static str,
        builder: &DemoBuilder,
        call: &NativeCallContext,
        given: &Dynamic,
    ) -> RhaiResult<Track<T>> {
        let convert = move |given: &Dynamic| self.check(name, Value::parse(given), || given.clone());
        if let Some(function) = given.read_lock::<FnPtr>() {
            let closure = Closure::new(builder, call, function.clone())?;
            return Ok(Track::function(move |time| closure.call(time, convert)));
        }
        if let Some(curve) = given.read_lock::<ListCurve>() {
            return Err(format!("{name} takes {}, not a curve of {} numbers", self.0, curve.length).into());
        }
        let Some(signal) = given.read_lock::<Signal>() else { return convert(given).map(Track::Constant) };
        signal
            .samples()
            .try_for_each(|value| self.check::<T>(name, Some(value), || value.to_dynamic()).map(drop))?;
        Ok(signal.track(builder.origin()))
    }
}

/// A script's reference to an object of the timeline, such as an instance, a light or the camera.
pub struct Handle<T> {
    pub index: usize,
    /// The shot that made the object. A setter called in any other shot applies only while that shot lasts.
    owner_shot: Option<usize>,
    object: PhantomData<fn() -> T>,
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

impl<T> Handle<T> {
    /// The handle of an object that a demo has exactly one of, such as the camera.
    pub const ONLY: Self = Self { index: 0, owner_shot: None, object: PhantomData };

    /// A handle to something that belongs to this object, and so to the same shot.
    pub fn child<P>(&self, index: usize) -> Handle<P> {
        Handle { index, owner_shot: self.owner_shot, object: PhantomData }
    }

    /// The time that a setter's value is limited to. It is that of the running shot, unless that shot made the object.
    pub fn override_span(&self, builder: &DemoBuilder) -> Option<Range<f64>> {
        builder.shot_time().filter(|_| builder.shot != self.owner_shot)
    }

    /// Appends an object to one of the timeline's lists, which can hold `limit` of them. `what` names them in the error.
    pub fn add(
        builder: &mut DemoBuilder,
        objects: fn(&mut Timeline) -> &mut Vec<T>,
        object: T,
        (limit, what): (usize, &str),
    ) -> RhaiResult<Self> {
        let objects = objects(&mut builder.demo.timeline);
        if objects.len() == limit {
            return Err(format!("a demo can have at most {limit} {what}").into());
        }
        objects.push(object);
        Ok(Self { index: objects.len() - 1, owner_shot: builder.shot, object: PhantomData })
    }
}

/// Registers the methods of one type of handle.
pub struct Properties<'a, P> {
    engine: &'a mut Engine,
    builder: &'a SharedBuilder,
    find: fn(&mut Timeline, usize) -> &mut P,
}

impl<'a, P: 'static> Properties<'a, P> {
    /// `name` is the type's name in scripts, and `find` gets the object that a handle's index refers to.
    pub fn of(
        name: &str,
        engine: &'a mut Engine,
        builder: &'a SharedBuilder,
        find: fn(&mut Timeline, usize) -> &mut P,
    ) -> Self {
        engine.register_type_with_name_raw(type_name::<Handle<P>>(), name);
        Self { engine, builder, find }
    }

    /// Adds a setter that stores its argument in the track that `slot` picks.
    pub fn add<T: Animatable>(
        self,
        name: &'static str,
        value_type: ValueType,
        slot: impl Fn(&mut P) -> &mut Track<T> + Copy + Send + Sync + 'static,
    ) -> Self {
        self.add_with(name, slot, move |builder, call, _, given| value_type.track(name, builder, call, given))
    }

    /// Like `add`, but `make` converts the argument. It gets the object's index too.
    pub fn add_with<T: Animatable>(
        self,
        name: &'static str,
        slot: impl Fn(&mut P) -> &mut Track<T> + Copy + Send + Sync + 'static,
        make: impl Fn(&DemoBuilder, &NativeCallContext, usize, &Dynamic) -> RhaiResult<Track<T>>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        let find = self.find;
        self.method(name, move |builder, call, handle, given| {
            let track = make(builder, call, handle.index, &given)?;
            let shot = handle.override_span(builder);
            slot(find(&mut builder.demo.timeline, handle.index)).set(track, shot);
            Ok(())
        })
    }

    /// Adds a chainable method with any effect, for settings that do not change with time.
    pub fn method(
        self,
        name: &'static str,
        set: impl Fn(&mut DemoBuilder, &NativeCallContext, &Handle<P>, Dynamic) -> RhaiResult<()>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        let builder = self.builder.clone();
        self.engine.register_fn(name, move |call: NativeCallContext, handle: Handle<P>, given: Dynamic| {
            builder.edit(|builder| set(builder, &call, &handle, given)).map(|()| handle)
        });
        self
    }

    /// Adds `visible`, `during` and `parent`, which all objects that come and go have.
    pub fn visibility(self, visibility: fn(&mut P) -> &mut Visibility) -> Self {
        let (builder, find) = (self.builder.clone(), self.find);
        self.engine.register_fn("during", move |handle: Handle<P>, from: Dynamic, to: Dynamic| {
            let span = value::span(&from, &to, "during")?;
            builder.edit(|builder| {
                let shot = builder.shot_time();
                let end = shot
                    .as_ref()
                    .filter(|_| builder.shot == handle.owner_shot)
                    .map_or(f64::MAX, |shot| shot.end);
                let during = builder.origin() + span.start..builder.origin() + span.end;
                visibility(find(&mut builder.demo.timeline, handle.index)).lifetime =
                    Lifetime::new(during, shot).cut_at(end);
                Ok(handle)
            })
        });
        self.add("visible", FLAG, move |object| &mut visibility(object).visible).method(
            "parent",
            move |builder, _, handle, group| {
                let parent = group
                    .read_lock::<Handle<crate::timeline::TransformTracks>>()
                    .ok_or_else(|| value::mismatch("parent", "a group", &group))?
                    .index;
                let timeline = &mut builder.demo.timeline;
                let before = visibility(find(timeline, handle.index)).parent.replace(parent as u32);
                if timeline.ancestors(&timeline.groups[parent].visibility).nth(MAX_NESTING).is_some() {
                    visibility(find(timeline, handle.index)).parent = before;
                    return Err(
                        format!("a group cannot be inside itself, or more than {MAX_NESTING} deep").into()
                    );
                }
                Ok(())
            },
        )
    }
}
