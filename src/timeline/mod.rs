//! Everything that changes with time. The scene at a time depends on nothing but that time.

mod actor;
mod camera;
mod curve;
mod easing;
mod playhead;
mod quadrature;
mod track;

use anyhow::Result;

pub use self::{
    actor::Actor,
    camera::CameraRig,
    curve::{Curve, Key},
    easing::Easing,
    playhead::Playback,
    track::{Lanes, Track},
};
use crate::scene::Scene;

/// A day, in seconds.
pub const MAX_DURATION: f64 = 86_400.0;

pub struct Timeline {
    pub duration: f64,
    pub camera: CameraRig,
    pub actors: Vec<Actor>,
}

impl Default for Timeline {
    fn default() -> Self {
        Self { duration: 10.0, camera: CameraRig::default(), actors: Vec::new() }
    }
}

impl Timeline {
    pub fn scene_at(&self, time: f64) -> Result<Scene> {
        let mut instances = Vec::with_capacity(self.actors.len());
        for actor in &self.actors {
            instances.extend(actor.at(time)?);
        }
        Ok(Scene { camera: self.camera.at(time)?, instances })
    }
}
