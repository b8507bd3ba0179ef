//! Evaluates the timeline's tracks to give the scene and the camera at one time.

use anyhow::{Result, ensure};
use glam::{Affine3A, Vec3};
use rayon::prelude::*;

use super::{ALWAYS, Timeline, camera::Subject, moment::Moment, track::Track, transform::TransformTracks};
use crate::{
    constants::MAX_LIGHTS,
    scene::{Camera, Instance, Light, Look, Overlay, Scene, ShaderFeatures},
};

/// Actors are evaluated in parallel, in batches of at least this many.
const MIN_ACTORS_PER_TASK: usize = 1024;
/// The limits of the field of view, in degrees.
const MIN_FOV: f32 = 0.01;
const MAX_FOV: f32 = 179.0;

impl Timeline {
    /// Evaluates every track at `time`, in seconds. Hidden actors, lights, effects and overlays are left out.
    pub fn scene_at(&self, time: f64) -> Result<Scene> {
        let scene = self.shot_scene(time.into(), self.features_at(time))?;
        Ok(Scene { transition: self.transition_at(time)?, ..scene })
    }

    /// The scene without any transition.
    pub(super) fn shot_scene(&self, moment: Moment, features: ShaderFeatures) -> Result<Scene> {
        let groups = self.groups_at(moment)?;
        let instances = self.instances_at(moment, &groups)?;
        let mut overlays = Vec::new();
        for (graphic, (visibility, tracks)) in self.overlays.iter().enumerate() {
            if visibility.parent_transform(moment, &groups)?.is_some() {
                overlays.push(Overlay { graphic, style: tracks.at(moment)? });
            }
        }
        Ok(Scene {
            camera: self.camera_at(moment)?,
            instances,
            look: self.look_at(moment, &groups)?,
            overlays,
            sky_shader: self.sky_shader_at(moment)?,
            effects: self.effects_at(moment, &groups)?,
            transition: None,
            features,
        })
    }

    fn instances_at(&self, moment: Moment, groups: &[Option<Affine3A>]) -> Result<Vec<Instance>> {
        let actors = self.actors.par_iter().enumerate().with_min_len(MIN_ACTORS_PER_TASK);
        let instances: Vec<_> =
            actors.map(|(index, actor)| actor.at(index, moment, groups, &self.layers)).collect();
        // The results are scanned in order, so the error that is reported does not depend on thread timing.
        // `collect` reuses the allocation.
        instances.into_iter().filter_map(Result::transpose).collect()
    }

    fn look_at(&self, moment: Moment, groups: &[Option<Affine3A>]) -> Result<Look> {
        let mut lights = Vec::new();
        for (visibility, tracks) in &self.lights {
            if let Some(parent_transform) = visibility.parent_transform(moment, groups)? {
                let light = tracks.at(moment)?;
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
            "at t = {:.3}, {} lights shine at once; the limit is {MAX_LIGHTS}",
            moment.time,
            lights.len()
        );
        let sun = self.sun.at(moment)?;
        let mut sky = self.sky.at(moment)?;
        sky.image = sky.image.filter(|_| self.sky_shader.at(moment).is_none());
        let fog = self.fog.at(moment)?;
        Ok(Look { sun, sky, fog, ground: self.ground.at(moment)?, lights, post: self.post.at(moment)? })
    }

    /// The world transform of each group, or `None` for a hidden group. Parents are evaluated first.
    fn groups_at(&self, moment: Moment) -> Result<Vec<Option<Affine3A>>> {
        let mut order: Vec<usize> = (0..self.groups.len()).collect();
        order.sort_by_cached_key(|&index| self.ancestors(&self.groups[index].visibility).count());
        let mut transforms = vec![None; order.len()];
        for index in order {
            transforms[index] = self.groups[index].at(moment, &transforms)?;
        }
        Ok(transforms)
    }

    /// The local-to-world transform of `pose`, whether or not it is visible.
    fn to_world(&self, pose: &TransformTracks, moment: Moment) -> Result<Affine3A> {
        self.ancestors(&pose.visibility)
            .try_fold(pose.local(moment)?, |inner, group| Ok(self.groups[group].local(moment)? * inner))
    }

    fn camera_at(&self, moment: Moment) -> Result<Camera> {
        let rig = &self.camera;
        let locate = |track: &Track<Option<Subject>>| {
            track.at(moment)?.map(|subject| self.subject_position(subject, moment)).transpose()
        };
        // Splines and easings can overshoot valid keys.
        let fov = rig.fov.at(moment)?.clamp(MIN_FOV, MAX_FOV);
        let follow_target = locate(&rig.follow_target)?;
        let (position, target) = match rig.position.at(moment)? {
            Some(position) => {
                (position + follow_target.unwrap_or_default(), follow_target.unwrap_or_default())
            }
            None => {
                let centre = follow_target.unwrap_or(rig.overview.centre);
                (centre + rig.overview.offset(fov, moment.time), centre)
            }
        };
        Ok(Camera {
            position,
            target: locate(&rig.target)?.unwrap_or(target),
            fov,
            roll: rig.roll.at(moment)?,
            aperture: rig.aperture.at(moment)?.max(0.0),
            focus: rig.focus.at(moment)?,
        })
    }

    /// The world position of a subject, whether or not it is visible: an actor's centre or a group's origin.
    fn subject_position(&self, subject: Subject, moment: Moment) -> Result<Vec3> {
        Ok(match subject {
            Subject::Point(point) => point,
            Subject::Group(index) => self.to_world(&self.groups[index], moment)?.translation.into(),
            Subject::Actor(index) => self
                .to_world(&self.actors[index].pose, moment)?
                .transform_point3(self.actors[index].size * Vec3::Y / 2.0),
        })
    }

    /// Fits the automatic camera to the bounds of all actors, each taken at the time that it appears. Call
    /// this after all actors have been added.
    pub fn fit_overview(&mut self) -> Result<()> {
        let (mut min, mut max) = (Vec3::MAX, Vec3::MIN);
        for actor in
            self.actors.iter().filter(|_| self.camera.position.may_be(&ALWAYS, |position| position.is_none()))
        {
            let transform = self.to_world(&actor.pose, actor.pose.visibility.start().into())?;
            let centre = transform.transform_point3(actor.size * Vec3::Y / 2.0);
            let half_extent = transform.matrix3.abs() * actor.size / 2.0;
            (min, max) = (min.min(centre - half_extent), max.max(centre + half_extent));
        }
        if min.cmple(max).all() {
            self.camera.overview.enclose(min, max);
        }
        Ok(())
    }
}
