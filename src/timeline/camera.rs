//! The camera over time.

use anyhow::Result;
use glam::{DVec3, Vec3};

use super::{Lanes, Timeline, Track};
use crate::scene::Camera;

/// Where a camera that nobody placed stands, in radians.
const DEFAULT_AZIMUTH: f64 = 0.6;
const DEFAULT_ELEVATION: f32 = 0.42;

/// Something that the camera can aim at or ride with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Point(Vec3),
    Actor(usize),
    Group(usize),
}

impl Lanes for Subject {
    fn from_lanes(lanes: DVec3) -> Self {
        Self::Point(lanes.as_vec3())
    }
}

pub struct CameraRig {
    /// With none, it stands back to see everything.
    pub position: Track<Option<Vec3>>,
    pub target: Track<Option<Subject>>,
    /// The position counts from this.
    pub carrier: Track<Option<Subject>>,
    pub fov: Track<f32>,
    pub roll: Track<f32>,
    pub aperture: Track<f32>,
    pub focus: Track<Option<f32>>,
    pub overview: Overview,
}

/// An upright cylinder around the actors as they enter.
#[derive(Default)]
pub struct Overview {
    centre: Vec3,
    radius: f32,
    half_height: f32,
    pub turns_per_second: f64,
}

impl Default for CameraRig {
    fn default() -> Self {
        Self {
            position: None.into(),
            target: None.into(),
            carrier: None.into(),
            fov: 40.0.into(),
            roll: 0.0.into(),
            aperture: 0.0.into(),
            focus: None.into(),
            overview: Overview::default(),
        }
    }
}

impl Timeline {
    pub fn camera_at(&self, time: f64) -> Result<Camera> {
        let rig = &self.camera;
        let locate = |track: &Track<Option<Subject>>| {
            track.at(time)?.map(|subject| self.locate(subject, time)).transpose()
        };
        // Splines and easings can overshoot valid keys.
        let fov = rig.fov.at(time)?.clamp(0.01, 179.0);
        let carrier = locate(&rig.carrier)?;
        let (position, target) = match rig.position.at(time)? {
            Some(position) => (position + carrier.unwrap_or_default(), carrier.unwrap_or_default()),
            None => {
                let centre = carrier.unwrap_or(rig.overview.centre);
                (centre + rig.overview.offset(fov, time), centre)
            }
        };
        Ok(Camera {
            position,
            target: locate(&rig.target)?.unwrap_or(target),
            fov,
            roll: rig.roll.at(time)?,
            aperture: rig.aperture.at(time)?.max(0.0),
            focus: rig.focus.at(time)?,
        })
    }

    /// An actor's centre or a group's origin, whether or not it is on stage.
    fn locate(&self, subject: Subject, time: f64) -> Result<Vec3> {
        Ok(match subject {
            Subject::Point(point) => point,
            Subject::Group(index) => self.to_world(&self.groups[index], time)?.translation.into(),
            Subject::Actor(index) => self
                .to_world(&self.actors[index].pose, time)?
                .transform_point3(self.actors[index].size * Vec3::Y / 2.0),
        })
    }

    /// Call this once all actors are placed.
    pub fn survey(&mut self) -> Result<()> {
        let (mut min, mut max) = (Vec3::MAX, Vec3::MIN);
        for actor in self
            .actors
            .iter()
            .filter(|_| self.camera.position.may_be(&super::ALWAYS, |position| position.is_none()))
        {
            let transform = self.to_world(&actor.pose, actor.pose.presence.start())?;
            let centre = transform.transform_point3(actor.size * Vec3::Y / 2.0);
            let reach = transform.matrix3.abs() * actor.size / 2.0;
            (min, max) = (min.min(centre - reach), max.max(centre + reach));
        }
        if min.cmple(max).all() {
            let half = (max - min) / 2.0;
            self.camera.overview = Overview {
                centre: min + half,
                radius: half.x.hypot(half.z),
                half_height: half.y,
                ..self.camera.overview
            };
        }
        Ok(())
    }
}

impl Overview {
    /// As near as shows the cylinder in a square picture, but for its very rim, which models seldom fill.
    fn offset(&self, fov: f32, time: f64) -> Vec3 {
        let (rise, run) = DEFAULT_ELEVATION.sin_cos();
        let slope = (fov.to_radians() / 2.0).tan();
        let for_height = (self.half_height * run + self.radius * rise) / slope + self.radius * run
            - self.half_height * rise;
        let distance = f32::max(for_height * 1.1, self.radius / slope).max(1e-3);
        let (x, z) = (DEFAULT_AZIMUTH + time * self.turns_per_second * std::f64::consts::TAU).sin_cos();
        distance * Vec3::new(x as f32 * run, rise, z as f32 * run)
    }
}
