//! Everything that changes with time. The scene at a time depends on nothing but that time.

mod actor;
mod camera;
mod curve;
mod easing;
mod features;
mod look;
mod playhead;
mod pose;
mod quadrature;
mod track;

use std::ops::Range;

use anyhow::{Result, ensure};
use glam::Affine3A;
use rayon::prelude::*;

pub use self::{
    actor::{Actor, InstanceParamTracks},
    camera::{CameraRig, Subject},
    curve::{Curve, Key},
    easing::Easing,
    features::features_of,
    look::{
        FogTracks, GroundTracks, LayerOverrideTracks, LightTracks, MaterialOverrideTracks, OverlayTracks,
        PostTracks, SkyTracks, SunTracks,
    },
    playhead::Playback,
    pose::{Pose, Presence},
    track::{Lanes, Track},
};
use crate::{
    constants::MAX_LIGHTS,
    scene::{Instance, Light, Look, Overlay, Scene, ShaderFeatures},
};

/// A day, in seconds.
pub const MAX_DURATION: f64 = 86_400.0;
/// Actors are evaluated side by side, this many to a task.
const BATCH: usize = 1024;
const ALWAYS: Range<f64> = 0.0..f64::INFINITY;
/// The last moment of a span is this long before its end.
pub const INSTANT: f64 = 1e-6;

#[derive(Default)]
pub struct Timeline {
    pub duration: f64,
    pub camera: CameraRig,
    pub groups: Vec<Pose>,
    pub actors: Vec<Actor>,
    /// What actors do to the layers of their volumes.
    pub layers: Vec<LayerOverrideTracks>,
    pub lights: Vec<(Presence, LightTracks)>,
    /// Each shows the graphic with its own index.
    pub overlays: Vec<(Presence, OverlayTracks)>,
    pub sun: SunTracks,
    pub sky: SkyTracks,
    pub fog: FogTracks,
    pub ground: GroundTracks,
    pub post: PostTracks,
    pub shots: Vec<Shot>,
    /// Where a presenter takes over, in order.
    pub stops: Vec<f64>,
    /// Each with the time that it holds from. `plan` fills it.
    pub features: Vec<(f64, ShaderFeatures)>,
}

#[derive(Clone)]
pub struct Shot {
    pub name: String,
    pub during: Range<f64>,
}

impl Timeline {
    pub fn scene_at(&self, time: f64) -> Result<Scene> {
        let groups = self.groups_at(time)?;
        let instances = self.instances_at(time, &groups)?;
        let mut overlays = Vec::new();
        for (graphic, (presence, tracks)) in self.overlays.iter().enumerate() {
            if presence.parent_transform(time, &groups)?.is_some() {
                overlays.push(Overlay { graphic, style: tracks.at(time)? });
            }
        }
        Ok(Scene {
            camera: self.camera_at(time)?,
            instances,
            look: self.look_at(time, &groups)?,
            overlays,
            features: self.features_at(time),
        })
    }

    fn instances_at(&self, time: f64, groups: &[Option<Affine3A>]) -> Result<Vec<Instance>> {
        let actors = self.actors.par_iter().with_min_len(BATCH);
        let found: Vec<_> = actors.map(|actor| actor.at(time, groups, &self.layers)).collect();
        // In order, so that the error is the first, whichever thread comes to one. It reuses the allocation.
        found.into_iter().filter_map(Result::transpose).collect()
    }

    fn look_at(&self, time: f64, groups: &[Option<Affine3A>]) -> Result<Look> {
        let mut lights = Vec::new();
        for (presence, tracks) in &self.lights {
            if let Some(parent_transform) = presence.parent_transform(time, groups)? {
                let light = tracks.at(time)?;
                lights.extend(
                    (light.intensity > 0.0).then(|| Light {
                        position: parent_transform.transform_point3(light.position),
                        ..light
                    }),
                );
            }
        }
        ensure!(
            lights.len() <= MAX_LIGHTS as usize,
            "at t = {time:.3}, {} lights shine at once; the limit is {MAX_LIGHTS}",
            lights.len()
        );
        let sun = self.sun.at(time)?;
        let sky = self.sky.at(time)?;
        let fog = self.fog.at(time)?;
        Ok(Look { sun, sky, fog, ground: self.ground.at(time)?, lights, post: self.post.at(time)? })
    }

    /// The transform of each group that is on stage.
    fn groups_at(&self, time: f64) -> Result<Vec<Option<Affine3A>>> {
        let mut order: Vec<usize> = (0..self.groups.len()).collect();
        order.sort_by_cached_key(|&index| self.ancestors(&self.groups[index].presence).count());
        let mut transforms = vec![None; order.len()];
        for index in order {
            transforms[index] = self.groups[index].at(time, &transforms)?;
        }
        Ok(transforms)
    }

    /// The groups that carry it, innermost first.
    pub fn ancestors(&self, presence: &Presence) -> impl Iterator<Item = usize> {
        std::iter::successors(presence.parent, |&group| self.groups[group].presence.parent)
    }

    fn to_world(&self, pose: &Pose, time: f64) -> Result<Affine3A> {
        self.ancestors(&pose.presence)
            .try_fold(pose.local(time)?, |inner, group| Ok(self.groups[group].local(time)? * inner))
    }

    /// The stretch around `time` in which no shot begins or ends. A shutter must not stay open past it.
    pub fn between_cuts(&self, time: f64) -> Range<f64> {
        let cuts =
            || self.shots.iter().flat_map(|shot| [shot.during.start, shot.during.end]).chain([self.duration]);
        cuts().filter(|&cut| cut <= time).fold(0.0, f64::max)
            ..cuts().filter(|&cut| cut > time).fold(f64::MAX, f64::min)
    }

    /// The one that rules where several overlap.
    pub fn shot_at(&self, time: f64) -> Option<&Shot> {
        self.shots.iter().rfind(|shot| shot.during.contains(&time))
    }
}
