//! A track gives the value of one property at any time.

use std::{ops::Range, sync::Arc};

use anyhow::Result;
use glam::{DVec3, Vec2, Vec3};

use super::{
    curve::Curve,
    moment::{Moment, PerShot},
};

#[derive(Clone)]
pub enum Track<T> {
    Constant(T),
    /// A curve, and the timeline time that corresponds to the curve's time 0.
    Curve(Arc<Curve>, f64),
    Function(Arc<dyn Fn(f64) -> Result<T> + Send + Sync>),
    PerShot(Box<PerShot<Track<T>>>),
}

impl<T: Animatable> Track<T> {
    pub fn function(function: impl Fn(f64) -> Result<T> + Send + Sync + 'static) -> Self {
        Self::Function(Arc::new(function))
    }

    /// The value at a moment. Most tracks are constant, so that case is inlined.
    #[inline]
    pub fn at(&self, moment: impl Into<Moment>) -> Result<T> {
        match self {
            Self::Constant(value) => Ok(*value),
            _ => self.evaluate(moment.into()),
        }
    }

    fn evaluate(&self, moment: Moment) -> Result<T> {
        match self {
            Self::Constant(value) => Ok(*value),
            Self::Curve(curve, origin) => Ok(T::from_components(curve.at(moment.time - origin))),
            Self::Function(function) => function(moment.time),
            Self::PerShot(tracks) => tracks.at(moment).at(moment),
        }
    }

    /// Replaces the track within the time range `shot`. With no range, it replaces the track at all times
    /// that no shot has overridden.
    pub fn set(&mut self, track: Self, shot: Option<Range<f64>>) {
        match (&mut *self, shot) {
            (Self::PerShot(tracks), shot) => tracks.set(track, shot),
            (_, shot @ Some(_)) => {
                let mut tracks = PerShot::from(self.clone());
                tracks.set(track, shot);
                *self = Self::PerShot(Box::new(tracks));
            }
            (_, None) => *self = track,
        }
    }

    /// Whether any value during `span` might satisfy `predicate`. The answer is conservative: it is always
    /// true for curves and functions.
    pub fn may_be(&self, span: &Range<f64>, predicate: impl Fn(T) -> bool + Copy) -> bool {
        match self {
            Self::Constant(value) => predicate(*value),
            Self::PerShot(tracks) => tracks.during(span).any(|track| track.may_be(span, predicate)),
            _ => true,
        }
    }
}

impl<T> From<T> for Track<T> {
    fn from(value: T) -> Self {
        Self::Constant(value)
    }
}

/// A type that a curve can drive. Curves always have three components, and a scalar key fills all three, so
/// one curve can drive a property of any type.
pub trait Animatable: Copy + Send + Sync + 'static {
    fn from_components(components: DVec3) -> Self;
}

macro_rules! components {
    ($($type:ty => $convert:expr,)*) => {$(
        impl Animatable for $type {
            fn from_components(components: DVec3) -> Self {
                ($convert)(components)
            }
        }
    )*};
}

components! {
    DVec3 => |components| components,
    Vec3 => |components: DVec3| components.as_vec3(),
    Vec2 => |components: DVec3| components.truncate().as_vec2(),
    f64 => |components: DVec3| components.x,
    f32 => |components: DVec3| components.x as f32,
    usize => |components: DVec3| components.x as usize,
    bool => |components: DVec3| components.x >= 0.5,
}

impl<T: Animatable> Animatable for Option<T> {
    fn from_components(components: DVec3) -> Self {
        Some(T::from_components(components))
    }
}

impl<T: Default> Default for Track<T> {
    fn default() -> Self {
        Self::Constant(T::default())
    }
}
