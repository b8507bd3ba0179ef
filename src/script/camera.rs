//! `camera()`.

use rhai::Engine;

use super::{
    property::{Handle, Kind, Properties, VECTOR},
    stage::SharedStage,
    value::Shape,
};
use crate::timeline::{CameraRig, Timeline};

const FOV: Kind<f64> = Kind::new("an angle between 0 and 180 degrees", |value| {
    value.shape == Shape::Number && value.lanes.x > 0.0 && value.lanes.x < 180.0
});

#[derive(Clone)]
struct CameraHandle;

impl Handle for CameraHandle {
    type Target = CameraRig;

    fn target<'a>(&self, timeline: &'a mut Timeline) -> &'a mut CameraRig {
        &mut timeline.camera
    }
}

pub fn register(engine: &mut Engine, stage: &SharedStage) {
    engine.register_fn("camera", || CameraHandle);
    Properties::<CameraHandle>::of("Camera", engine, stage)
        .add("position", VECTOR, |camera, track| camera.position = Some(track))
        .add("look_at", VECTOR, |camera, track| camera.target = Some(track))
        .add("fov", FOV, |camera, track| camera.fov = track);
}
