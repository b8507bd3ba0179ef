//! Setters that take a constant, keys or a closure, and chain.

use std::{any::type_name, marker::PhantomData, ops::Range};

use rhai::{Dynamic, Engine, FnPtr, NativeCallContext};

use super::{
    closure::Closure,
    curves::Signal,
    error::Outcome,
    stage::{SharedStage, Stage},
    value::{self, Shape, Value},
};
use crate::timeline::{Lanes, Presence, Timeline, Track};

/// Groups can hold each other this deep.
const MAX_NESTING: usize = 64;

/// The values that a property takes.
#[derive(Clone, Copy)]
pub struct Kind(pub &'static str, pub fn(Value) -> bool);

pub const NUMBER: Kind = Kind("a number", |value| value.shape == Shape::Number);
pub const FLAG: Kind = Kind("true or false", |value| value.shape <= Shape::Number);
pub const POINT: Kind = Kind("[x, y]", |value| value.shape == Shape::Pair);
pub const VECTOR: Kind = Kind("[x, y, z]", |value| value.shape == Shape::Triple);
pub const SCALE: Kind =
    Kind("a number or [x, y, z]", |value| matches!(value.shape, Shape::Number | Shape::Triple));
/// A little over 1 brightens. Far over, the author has counted to 255.
pub const COLOR: Kind = Kind("\"#rrggbb\", or [r, g, b] from 0 to 1", |value| {
    value.shape == Shape::Triple && value.lanes.max_element() <= 8.0
});

impl Kind {
    fn check<T: Lanes>(
        self,
        name: &str,
        value: Option<Value>,
        given: impl FnOnce() -> Dynamic,
    ) -> Outcome<T> {
        value
            .filter(|&value| (self.1)(value))
            .map(|value| T::from_lanes(value.lanes))
            .ok_or_else(|| value::mismatch(name, self.0, &given()))
    }

    pub fn track<T: Lanes>(
        self,
        name: &'static str,
        stage: &Stage,
        call: &NativeCallContext,
        given: &Dynamic,
    ) -> Outcome<Track<T>> {
        let convert = move |given: &Dynamic| self.check(name, Value::parse(given), || given.clone());
        if let Some(function) = given.read_lock::<FnPtr>() {
            let closure = Closure::new(stage, call, function.clone())?;
            return Ok(Track::function(move |time| closure.call(time, convert)));
        }
        let Some(signal) = given.read_lock::<Signal>() else { return convert(given).map(Track::Constant) };
        signal
            .samples()
            .try_for_each(|value| self.check::<T>(name, Some(value), || value.to_dynamic()).map(drop))?;
        Ok(signal.track(stage.origin()))
    }
}

/// What a script holds to reach one part of the timeline.
pub struct Handle<T> {
    pub index: usize,
    /// The shot that it was made in. Any other shot changes it only for that shot's time.
    home: Option<usize>,
    part: PhantomData<fn() -> T>,
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

impl<T> Handle<T> {
    /// For a part of which there is only one.
    pub const ONLY: Self = Self { index: 0, home: None, part: PhantomData };

    /// For something that belongs to it, and so to the same shot.
    pub fn part<P>(&self, index: usize) -> Handle<P> {
        Handle { index, home: self.home, part: PhantomData }
    }

    /// The time of the running shot, unless it is the handle's own.
    pub fn guest_time(&self, stage: &Stage) -> Option<Range<f64>> {
        stage.shot_time().filter(|_| stage.shot != self.home)
    }

    /// Adds to `parts`, unless there would be more than `most`.
    pub fn add(
        stage: &mut Stage,
        parts: fn(&mut Timeline) -> &mut Vec<T>,
        part: T,
        (most, what): (usize, &str),
    ) -> Outcome<Self> {
        let parts = parts(&mut stage.demo.timeline);
        if parts.len() == most {
            return Err(format!("a demo can have at most {most} {what}").into());
        }
        parts.push(part);
        Ok(Self { index: parts.len() - 1, home: stage.shot, part: PhantomData })
    }
}

/// Registers the methods of one kind of handle.
pub struct Properties<'a, P> {
    engine: &'a mut Engine,
    stage: &'a SharedStage,
    find: fn(&mut Timeline, usize) -> &mut P,
}

impl<'a, P: 'static> Properties<'a, P> {
    pub fn of(
        name: &str,
        engine: &'a mut Engine,
        stage: &'a SharedStage,
        find: fn(&mut Timeline, usize) -> &mut P,
    ) -> Self {
        engine.register_type_with_name_raw(type_name::<Handle<P>>(), name);
        Self { engine, stage, find }
    }

    pub fn add<T: Lanes>(
        self,
        name: &'static str,
        kind: Kind,
        slot: impl Fn(&mut P) -> &mut Track<T> + Copy + Send + Sync + 'static,
    ) -> Self {
        self.add_with(name, slot, move |stage, call, _, given| kind.track(name, stage, call, given))
    }

    /// For a property that makes its track in its own way.
    pub fn add_with<T: Lanes>(
        self,
        name: &'static str,
        slot: impl Fn(&mut P) -> &mut Track<T> + Copy + Send + Sync + 'static,
        make: impl Fn(&Stage, &NativeCallContext, usize, &Dynamic) -> Outcome<Track<T>> + Send + Sync + 'static,
    ) -> Self {
        let find = self.find;
        self.method(name, move |stage, call, handle, given| {
            let track = make(stage, call, handle.index, &given)?;
            let shot = handle.guest_time(stage);
            slot(find(&mut stage.demo.timeline, handle.index)).set(track, shot);
            Ok(())
        })
    }

    /// A setter of something that does not change with time.
    pub fn method(
        self,
        name: &'static str,
        set: impl Fn(&mut Stage, &NativeCallContext, &Handle<P>, Dynamic) -> Outcome<()> + Send + Sync + 'static,
    ) -> Self {
        let stage = self.stage.clone();
        self.engine.register_fn(name, move |call: NativeCallContext, handle: Handle<P>, given: Dynamic| {
            stage.edit(|stage| set(stage, &call, &handle, given)).map(|()| handle)
        });
        self
    }

    /// `visible`, `during` and `parent`.
    pub fn presence(self, presence: fn(&mut P) -> &mut Presence) -> Self {
        let (stage, find) = (self.stage.clone(), self.find);
        self.engine.register_fn("during", move |handle: Handle<P>, from: Dynamic, to: Dynamic| {
            let span = value::span(&from, &to, "during")?;
            stage.edit(|stage| {
                let end =
                    stage.shot_time().filter(|_| stage.shot == handle.home).map_or(f64::MAX, |shot| shot.end);
                let during = stage.origin() + span.start..end.min(stage.origin() + span.end);
                presence(find(&mut stage.demo.timeline, handle.index)).during = Some(during);
                Ok(handle)
            })
        });
        self.add("visible", FLAG, move |part| &mut presence(part).visible).method(
            "parent",
            move |stage, _, handle, group| {
                let parent = group
                    .read_lock::<Handle<crate::timeline::Pose>>()
                    .ok_or_else(|| value::mismatch("parent", "a group", &group))?
                    .index;
                let timeline = &mut stage.demo.timeline;
                let before = presence(find(timeline, handle.index)).parent.replace(parent);
                if timeline.ancestors(&timeline.groups[parent].presence).nth(MAX_NESTING).is_some() {
                    presence(find(timeline, handle.index)).parent = before;
                    return Err(
                        format!("a group cannot be inside itself, or more than {MAX_NESTING} deep").into()
                    );
                }
                Ok(())
            },
        )
    }
}
