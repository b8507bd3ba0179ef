//! `camera()`.

use rhai::{Dynamic, Engine, NativeCallContext};

use super::{
    error::Outcome,
    property::{Handle, Kind, NUMBER, Properties, VECTOR},
    stage::{SharedStage, Stage},
    value::Shape,
};
use crate::timeline::{Actor, CameraRig, Pose, Subject, Track};

const FOV: Kind = Kind("an angle between 0 and 180 degrees", |value| {
    value.shape == Shape::Number && value.lanes.x > 0.0 && value.lanes.x < 180.0
});
const SUBJECT: Kind = Kind("[x, y, z], an instance or a group", VECTOR.1);

pub fn register(engine: &mut Engine, stage: &SharedStage) {
    engine.register_fn("camera", || Handle::<CameraRig>::ONLY);
    Properties::of("Camera", engine, stage, |timeline, _| &mut timeline.camera)
        .add("position", VECTOR, |camera| &mut camera.position)
        .add_with(
            "look_at",
            |camera| &mut camera.target,
            |stage, call, _, given| subject("look_at", stage, call, given),
        )
        .add_with(
            "follow",
            |camera| &mut camera.carrier,
            |stage, call, _, given| subject("follow", stage, call, given),
        )
        .add("fov", FOV, |camera| &mut camera.fov)
        .add("roll", NUMBER, |camera| &mut camera.roll)
        .add("aperture", NUMBER, |camera| &mut camera.aperture)
        .add("focus", NUMBER, |camera| &mut camera.focus);
}

fn subject(
    name: &'static str,
    stage: &Stage,
    call: &NativeCallContext,
    given: &Dynamic,
) -> Outcome<Track<Option<Subject>>> {
    let actor = given.read_lock::<Handle<Actor>>().map(|actor| Subject::Actor(actor.index));
    match actor.or_else(|| Some(Subject::Group(given.read_lock::<Handle<Pose>>()?.index))) {
        None => SUBJECT.track(name, stage, call, given),
        subject => Ok(subject.into()),
    }
}
