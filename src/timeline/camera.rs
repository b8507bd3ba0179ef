//! The camera's tracks, and the automatic camera for demos that do not place one.

use glam::{DVec3, Vec3};

use super::track::{Animatable, Track};

/// The direction from the scene to the automatic camera, in radians.
const DEFAULT_AZIMUTH: f64 = 0.6;
const DEFAULT_ELEVATION: f32 = 0.42;

/// A point or an object that the camera can look at or follow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Point(Vec3),
    Actor(usize),
    Group(usize),
}

impl Animatable for Subject {
    fn from_components(components: DVec3) -> Self {
        Self::Point(components.as_vec3())
    }
}

pub struct CameraRig {
    /// When this is `None`, the automatic camera (`overview`) frames the whole scene.
    pub position: Track<Option<Vec3>>,
    pub target: Track<Option<Subject>>,
    /// The subject that the camera follows. `position` is an offset from it.
    pub follow_target: Track<Option<Subject>>,
    pub fov: Track<f32>,
    pub roll: Track<f32>,
    pub aperture: Track<f32>,
    pub focus: Track<Option<f32>>,
    pub overview: Overview,
}

/// The automatic camera, which orbits an upright bounding cylinder of the actors.
#[derive(Default)]
pub struct Overview {
    pub(super) centre: Vec3,
    radius: f32,
    half_height: f32,
    pub turns_per_second: f64,
}

impl Default for CameraRig {
    fn default() -> Self {
        Self {
            position: None.into(),
            target: None.into(),
            follow_target: None.into(),
            fov: 40.0.into(),
            roll: 0.0.into(),
            aperture: 0.0.into(),
            focus: None.into(),
            overview: Overview::default(),
        }
    }
}

impl Overview {
    /// Fits the cylinder around a world-space bounding box.
    pub(super) fn enclose(&mut self, min: Vec3, max: Vec3) {
        let half = (max - min) / 2.0;
        self.centre = min + half;
        self.radius = half.x.hypot(half.z);
        self.half_height = half.y;
    }

    /// The camera's offset from `centre`. It is the closest distance at which the cylinder fits a square
    /// picture, except for its rim, which models seldom fill.
    pub(super) fn offset(&self, fov: f32, time: f64) -> Vec3 {
        let (sin_elevation, cos_elevation) = DEFAULT_ELEVATION.sin_cos();
        let tan_half_fov = (fov.to_radians() / 2.0).tan();
        let distance_to_fit_height = (self.half_height * cos_elevation + self.radius * sin_elevation)
            / tan_half_fov
            + self.radius * cos_elevation
            - self.half_height * sin_elevation;
        let distance = f32::max(distance_to_fit_height * 1.1, self.radius / tan_half_fov).max(1e-3);
        let (x, z) = (DEFAULT_AZIMUTH + time * self.turns_per_second * std::f64::consts::TAU).sin_cos();
        distance * Vec3::new(x as f32 * cos_elevation, sin_elevation, z as f32 * cos_elevation)
    }
}
