//! A property over time.

use std::{ops::Range, sync::Arc};

use anyhow::Result;
use glam::{DVec3, Vec2, Vec3};

use super::Curve;

#[derive(Clone)]
pub enum Track<T> {
    Constant(T),
    /// With the time at which the curve's own is 0.
    Curve(Arc<Curve>, f64),
    Function(Arc<dyn Fn(f64) -> Result<T> + Send + Sync>),
    Cuts(Box<Cuts<T>>),
}

/// A property that shots have set for their own time. Where they overlap, the later wins.
#[derive(Clone)]
pub struct Cuts<T> {
    shots: Vec<(Range<f64>, Track<T>)>,
    otherwise: Track<T>,
}

impl<T: Lanes> Track<T> {
    pub fn function(function: impl Fn(f64) -> Result<T> + Send + Sync + 'static) -> Self {
        Self::Function(Arc::new(function))
    }

    #[inline]
    pub fn at(&self, time: f64) -> Result<T> {
        match self {
            Self::Constant(value) => Ok(*value),
            _ => self.changing_at(time),
        }
    }

    fn changing_at(&self, time: f64) -> Result<T> {
        match self {
            Self::Constant(value) => Ok(*value),
            Self::Curve(curve, origin) => Ok(T::from_lanes(curve.at(time - origin))),
            Self::Function(function) => function(time),
            Self::Cuts(cuts) => cuts
                .shots
                .iter()
                .rfind(|shot| shot.0.contains(&time))
                .map_or(&cuts.otherwise, |shot| &shot.1)
                .at(time),
        }
    }

    /// Replaces it during a shot, or else wherever no shot has.
    pub fn set(&mut self, track: Self, shot: Option<Range<f64>>) {
        match (&mut *self, shot) {
            (Self::Cuts(cuts), Some(shot)) => cuts.shots.push((shot, track)),
            (Self::Cuts(cuts), None) => cuts.otherwise = track,
            (_, Some(shot)) => {
                *self = Self::Cuts(Box::new(Cuts { shots: vec![(shot, track)], otherwise: self.clone() }))
            }
            (_, None) => *self = track,
        }
    }

    /// False only if no value during `span` can pass the test.
    pub fn may_be(&self, span: &Range<f64>, test: impl Fn(T) -> bool + Copy) -> bool {
        match self {
            Self::Constant(value) => test(*value),
            Self::Cuts(cuts) => {
                let is_covered =
                    cuts.shots.iter().any(|shot| shot.0.start <= span.start && span.end <= shot.0.end);
                let mut shots =
                    cuts.shots.iter().filter(|shot| shot.0.start < span.end && span.start < shot.0.end);
                !is_covered && cuts.otherwise.may_be(span, test)
                    || shots.any(|shot| shot.1.may_be(span, test))
            }
            _ => true,
        }
    }
}

impl<T> From<T> for Track<T> {
    fn from(value: T) -> Self {
        Self::Constant(value)
    }
}

/// Curves always have three lanes, which a number fills alike, so one curve can drive any property.
pub trait Lanes: Copy + Send + Sync + 'static {
    fn from_lanes(lanes: DVec3) -> Self;
}

macro_rules! lanes {
    ($($type:ty => $convert:expr,)*) => {$(
        impl Lanes for $type {
            fn from_lanes(lanes: DVec3) -> Self {
                ($convert)(lanes)
            }
        }
    )*};
}

lanes! {
    DVec3 => |lanes| lanes,
    Vec3 => |lanes: DVec3| lanes.as_vec3(),
    Vec2 => |lanes: DVec3| lanes.truncate().as_vec2(),
    f64 => |lanes: DVec3| lanes.x,
    f32 => |lanes: DVec3| lanes.x as f32,
    bool => |lanes: DVec3| lanes.x >= 0.5,
}

impl<T: Lanes> Lanes for Option<T> {
    fn from_lanes(lanes: DVec3) -> Self {
        Some(T::from_lanes(lanes))
    }
}

impl<T: Default> Default for Track<T> {
    fn default() -> Self {
        Self::Constant(T::default())
    }
}
