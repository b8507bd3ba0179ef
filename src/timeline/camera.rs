//! The camera over time.

use std::sync::Arc;

use anyhow::Result;
use glam::{DVec3, Vec3};

use super::{Actor, Track};
use crate::scene::Camera;

const DEFAULT_FOV: f64 = 40.0;

/// Where a camera that nobody placed stands, in radians.
const DEFAULT_AZIMUTH: f64 = 0.6;
const DEFAULT_ELEVATION: f64 = 0.4;

pub struct CameraRig {
    pub position: Option<Track<DVec3>>,
    pub target: Option<Track<DVec3>>,
    pub fov: Track<f64>,
}

impl Default for CameraRig {
    fn default() -> Self {
        Self { position: None, target: None, fov: DEFAULT_FOV.into() }
    }
}

impl CameraRig {
    pub fn at(&self, time: f64) -> Result<Camera> {
        let point =
            |track: &Option<Track<DVec3>>| track.as_ref().map_or(Ok(DVec3::ZERO), |track| track.at(time));
        Ok(Camera {
            position: point(&self.position)?.as_vec3(),
            target: point(&self.target)?.as_vec3(),
            // Splines and easings can overshoot valid keys.
            fov: self.fov.at(time)?.clamp(0.01, 179.0) as f32,
        })
    }

    /// Unless it has been given a position, stands back to see every actor, and circles them at `turns` a second.
    pub fn frame_if_unplaced(&mut self, actors: &[Actor], turns: f64) -> Result<()> {
        if self.position.is_some() {
            return Ok(());
        }
        let spheres = actors.iter().filter_map(|actor| actor.opening_sphere().transpose());
        let (centre, radius) =
            spheres.collect::<Result<Vec<_>>>()?.into_iter().reduce(enclose).unwrap_or((Vec3::ZERO, 1.0));
        let distance = f64::from(radius) / (self.fov.at(0.0)?.to_radians() / 2.0).sin();
        self.target.get_or_insert(centre.as_dvec3().into());
        self.position = Some(Track::Function(Arc::new(move |time| {
            let azimuth = DEFAULT_AZIMUTH + time * turns * std::f64::consts::TAU;
            let direction = DVec3::new(azimuth.sin(), DEFAULT_ELEVATION.tan(), azimuth.cos()).normalize();
            Ok(centre.as_dvec3() + direction * distance)
        })));
        Ok(())
    }
}

fn enclose(a: (Vec3, f32), b: (Vec3, f32)) -> (Vec3, f32) {
    let radius = ((a.0.distance(b.0) + a.1 + b.1) / 2.0).max(a.1).max(b.1);
    (a.0.move_towards(b.0, radius - a.1), radius)
}
