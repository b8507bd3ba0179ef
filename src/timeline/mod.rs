//! The animation of a demo: keyframed tracks for every property, and the shots that divide its time.
//!
//! Evaluation is pure: the scene at a time depends only on that time, so seeking equals playing.

mod actor;
mod camera;
mod curve;
mod easing;
mod evaluate;
mod features;
mod forecast;
mod lifetime;
mod look;
mod moment;
mod playhead;
mod quadrature;
mod shader;
mod track;
mod transform;
mod transition;

use std::{
    ops::Range,
    sync::{Arc, OnceLock},
};

#[cfg(test)]
pub use self::actor::features_of;
pub use self::{
    actor::{Actor, InstanceParamTracks},
    camera::{CameraRig, Subject},
    curve::{Curve, Keyframe},
    easing::Easing,
    lifetime::Lifetime,
    look::{
        FogTracks, GroundTracks, LayerOverrideTracks, LightTracks, MaterialOverrideTracks, OverlayTracks,
        PostTracks, SkyTracks, SunTracks,
    },
    moment::PerShot,
    playhead::Playback,
    shader::{EffectTracks, Feed, ShaderTracks, UniformTrack},
    track::{Animatable, Track},
    transform::{TransformTracks, Visibility},
    transition::TransitionTracks,
};
use crate::{music::Music, scene::ShaderFeatures};

/// The longest duration of a demo: one day, in seconds.
pub const MAX_DURATION: f64 = 86_400.0;
const ALWAYS: Range<f64> = 0.0..f64::INFINITY;
/// A small time step, in seconds. Time ranges are half-open, so the last time in one is `end - TIME_EPSILON`.
pub const TIME_EPSILON: f64 = 1e-6;

/// Every animated object and setting of a demo. Times are in seconds from its start.
#[derive(Default)]
pub struct Timeline {
    pub duration: f64,
    pub camera: CameraRig,
    /// Transform nodes without geometry, which can be the parents of other objects.
    pub groups: Vec<TransformTracks>,
    pub actors: Vec<Actor>,
    /// Overrides for the layers of volumes. Actors refer to them by index.
    pub layers: Vec<LayerOverrideTracks>,
    pub lights: Vec<(Visibility, LightTracks)>,
    /// Overlay `i` draws the demo's graphic `i`.
    pub overlays: Vec<(Visibility, OverlayTracks)>,
    pub sun: SunTracks,
    pub sky: SkyTracks,
    pub fog: FogTracks,
    pub ground: GroundTracks,
    pub post: PostTracks,
    /// The effects, in the order that they run in.
    pub effects: Vec<EffectTracks>,
    pub sky_shaders: Vec<ShaderTracks>,
    /// The index of the sky's shader, which takes the place of its gradient or picture.
    pub sky_shader: PerShot<Option<usize>>,
    /// The music that shaders see, and the rate at which they count frames.
    pub music: Option<Arc<Music>>,
    pub frame_rate: Option<f64>,
    pub shots: Vec<Shot>,
    pub transitions: Vec<TransitionTracks>,
    /// The times, in ascending order, at which playback pauses until the speaker continues it.
    pub stops: Vec<f64>,
    /// The shader features of each span between cuts, with the span's start time. Filled by `compute_features`.
    pub features: Vec<(f64, ShaderFeatures)>,
    /// For each asset, the indices of the actors that `frames_at` asks. It is filled on the first call.
    pub forecast_actors: OnceLock<Vec<Vec<usize>>>,
}

/// A named time range. Its start and its end are cuts.
#[derive(Clone)]
pub struct Shot {
    pub name: String,
    pub during: Range<f64>,
}

impl Timeline {
    /// The indices of the groups above an object in the hierarchy, starting with its parent.
    pub fn ancestors(&self, visibility: &Visibility) -> impl Iterator<Item = usize> {
        std::iter::successors(visibility.parent(), |&group| self.groups[group].visibility.parent())
    }

    /// The range around `time` in which no shot or transition begins or ends. Motion blur must not sample outside it.
    pub fn between_cuts(&self, time: f64) -> Range<f64> {
        let cuts = || self.spans().flat_map(|span| [span.start, span.end]).chain([self.duration]);
        cuts().filter(|&cut| cut <= time).fold(0.0, f64::max)
            ..cuts().filter(|&cut| cut > time).fold(f64::MAX, f64::min)
    }

    /// The time ranges of all shots and transitions.
    pub fn spans(&self) -> impl Iterator<Item = Range<f64>> {
        let transitions = self.transitions.iter().map(|transition| &transition.during);
        self.shots.iter().map(|shot| &shot.during).chain(transitions).cloned()
    }

    /// The shot that is playing at `time`. Where shots overlap, the last one added wins.
    pub fn shot_at(&self, time: f64) -> Option<&Shot> {
        self.shots.iter().rfind(|shot| shot.during.contains(&time))
    }
}
