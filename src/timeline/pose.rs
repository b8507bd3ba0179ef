//! When a thing is on stage, and where.

use std::ops::Range;

use anyhow::Result;
use glam::{Affine3A, DVec3, Mat3A, Vec3};

use super::Track;

/// Anything thinner cannot be seen, and its inverse would overflow.
const MIN_SCALE: f32 = 1e-9;

pub struct Presence {
    pub visible: Track<bool>,
    /// Without this it is always on stage.
    pub during: Option<Range<f64>>,
    /// The group that carries it, and can hide it.
    pub parent: Option<usize>,
}

impl Default for Presence {
    fn default() -> Self {
        Self { visible: true.into(), during: None, parent: None }
    }
}

impl Presence {
    pub fn start(&self) -> f64 {
        self.during.as_ref().map_or(0.0, |during| during.start)
    }

    /// Its parent's transform, if it is on stage. `groups` has that of each group that is.
    pub fn parent_transform<'a>(
        &self,
        time: f64,
        groups: &'a [Option<Affine3A>],
    ) -> Result<Option<&'a Affine3A>> {
        let parent_transform =
            self.parent.map_or(Some(&Affine3A::IDENTITY), |parent| groups[parent].as_ref());
        let is_due =
            parent_transform.is_some() && self.during.as_ref().is_none_or(|during| during.contains(&time));
        Ok(if is_due && self.visible.at(time)? { parent_transform } else { None })
    }
}

/// A group is nothing more than this.
pub struct Pose {
    pub presence: Presence,
    pub position: Track<Vec3>,
    /// Degrees about each axis.
    pub rotation: Track<DVec3>,
    pub scale: Track<Vec3>,
}

impl Default for Pose {
    fn default() -> Self {
        Self {
            presence: Presence::default(),
            position: Vec3::ZERO.into(),
            rotation: DVec3::ZERO.into(),
            scale: Vec3::ONE.into(),
        }
    }
}

impl Pose {
    /// To the world, if it is on stage and has any volume.
    pub fn at(&self, time: f64, groups: &[Option<Affine3A>]) -> Result<Option<Affine3A>> {
        let Some(parent_transform) = self.presence.parent_transform(time, groups)? else { return Ok(None) };
        let local = self.local(time)?;
        let transform = if self.presence.parent.is_some() { parent_transform * local } else { local };
        // A volume over the area of a face is a thickness.
        let Mat3A { x_axis: x, y_axis: y, z_axis: z } = transform.matrix3;
        let volume = transform.matrix3.determinant().abs();
        let largest_face = x.cross(y).abs().max(y.cross(z).abs()).max(z.cross(x).abs()).max_element();
        Ok((volume > MIN_SCALE * largest_face && volume.is_normal() && transform.translation.is_finite())
            .then_some(transform))
    }

    /// Scaled, then turned about Z, X and Y, then moved.
    pub fn local(&self, time: f64) -> Result<Affine3A> {
        let degrees = self.rotation.at(time)?;
        let mut matrix3 = Mat3A::from_diagonal(self.scale.at(time)?);
        for (degrees, turn) in [
            (degrees.z, Mat3A::from_rotation_z as fn(f32) -> Mat3A),
            (degrees.x, Mat3A::from_rotation_x),
            (degrees.y, Mat3A::from_rotation_y),
        ] {
            if degrees != 0.0 {
                // Whole turns are dropped before the angle loses precision.
                matrix3 =
                    turn((degrees - 360.0 * (degrees / 360.0) as i64 as f64).to_radians() as f32) * matrix3;
            }
        }
        Ok(Affine3A { matrix3, translation: self.position.at(time)?.into() })
    }
}
