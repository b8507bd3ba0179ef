//! `camera()`.

use rhai::{Dynamic, Engine, NativeCallContext};

use crate::{
    script::engine::{
        builder::{DemoBuilder, SharedBuilder},
        error::RhaiResult,
        property::{Handle, NUMBER, Properties, VECTOR, ValueType},
        value::Shape,
    },
    timeline::{Actor, CameraRig, Subject, Track, TransformTracks},
};

const FOV: ValueType = ValueType("an angle between 0 and 180 degrees", |value| {
    value.shape == Shape::Number && value.components.x > 0.0 && value.components.x < 180.0
});
const SUBJECT: ValueType = ValueType("[x, y, z], an instance or a group", VECTOR.1);

pub fn register(engine: &mut Engine, builder: &SharedBuilder) {
    engine.register_fn("camera", || Handle::<CameraRig>::ONLY);
    Properties::of("Camera", engine, builder, |timeline, _| &mut timeline.camera)
        .add("position", VECTOR, |camera| &mut camera.position)
        .add_with(
            "look_at",
            |camera| &mut camera.target,
            |builder, call, _, given| subject("look_at", builder, call, given),
        )
        .add_with(
            "follow",
            |camera| &mut camera.follow_target,
            |builder, call, _, given| subject("follow", builder, call, given),
        )
        .add("fov", FOV, |camera| &mut camera.fov)
        .add("roll", NUMBER, |camera| &mut camera.roll)
        .add("aperture", NUMBER, |camera| &mut camera.aperture)
        .add("focus", NUMBER, |camera| &mut camera.focus);
}

/// Reads what the camera looks at or follows: an instance, a group, or a point over time.
fn subject(
    name: &'static str,
    builder: &DemoBuilder,
    call: &NativeCallContext,
    given: &Dynamic,
) -> RhaiResult<Track<Option<Subject>>> {
    let actor = given.read_lock::<Handle<Actor>>().map(|actor| Subject::Actor(actor.index));
    match actor.or_else(|| Some(Subject::Group(given.read_lock::<Handle<TransformTracks>>()?.index))) {
        None => SUBJECT.track(name, builder, call, given),
        subject => Ok(subject.into()),
    }
}
