//! A property over time.

use std::sync::Arc;

use anyhow::Result;
use glam::DVec3;

use super::Curve;

#[derive(Clone)]
pub enum Track<T> {
    Constant(T),
    Curve(Arc<Curve>),
    Function(Arc<dyn Fn(f64) -> Result<T> + Send + Sync>),
}

impl<T: Lanes> Track<T> {
    pub fn at(&self, time: f64) -> Result<T> {
        match self {
            Self::Constant(value) => Ok(*value),
            Self::Curve(curve) => Ok(T::from_lanes(curve.at(time))),
            Self::Function(function) => function(time),
        }
    }
}

impl<T> From<T> for Track<T> {
    fn from(value: T) -> Self {
        Self::Constant(value)
    }
}

/// Curves always have three lanes, which a number fills alike, so one curve can drive any property.
pub trait Lanes: Copy + 'static {
    fn from_lanes(lanes: DVec3) -> Self;
}

impl Lanes for DVec3 {
    fn from_lanes(lanes: DVec3) -> Self {
        lanes
    }
}

impl Lanes for f64 {
    fn from_lanes(lanes: DVec3) -> Self {
        lanes.x
    }
}

impl Lanes for bool {
    fn from_lanes(lanes: DVec3) -> Self {
        lanes.x >= 0.5
    }
}
