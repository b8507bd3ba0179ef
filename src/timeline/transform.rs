//! The visibility and the transform of an object over time.

use anyhow::Result;
use glam::{Affine3A, DVec3, Mat3A, Vec3};

use super::{lifetime::Lifetime, moment::Moment, track::Track};

/// An object that is scaled thinner than this is hidden. It could not be seen, and its inverse transform
/// would overflow.
const MIN_SCALE: f32 = 1e-9;

/// The visibility of an actor, group, light or overlay, and its place in the hierarchy.
pub struct Visibility {
    pub visible: Track<bool>,
    pub lifetime: Lifetime,
    /// The index of the parent group. The object inherits the group's transform and is hidden with it.
    /// It is narrow because small actors are faster to evaluate.
    pub parent: Option<u32>,
}

impl Default for Visibility {
    fn default() -> Self {
        Self { visible: true.into(), lifetime: Lifetime::ALWAYS, parent: None }
    }
}

impl Visibility {
    /// The time at which the object appears.
    pub fn start(&self) -> f64 {
        self.lifetime.during().map_or(0.0, |during| during.start)
    }

    pub fn parent(&self) -> Option<usize> {
        self.parent.map(|parent| parent as usize)
    }

    /// Whether the object is shown at `moment`, provided that its parent is.
    pub fn is_visible(&self, moment: Moment) -> Result<bool> {
        Ok(self.lifetime.contains(moment) && self.visible.at(moment)?)
    }

    /// The parent's world transform (the identity if there is no parent), or `None` if the object is hidden
    /// at `moment`. `groups` holds the world transform of each visible group.
    pub fn parent_transform<'a>(
        &self,
        moment: Moment,
        groups: &'a [Option<Affine3A>],
    ) -> Result<Option<&'a Affine3A>> {
        let parent_transform =
            self.parent().map_or(Some(&Affine3A::IDENTITY), |parent| groups[parent].as_ref());
        Ok(if parent_transform.is_some() && self.is_visible(moment)? { parent_transform } else { None })
    }
}

/// The transform and visibility tracks of an actor or a group.
pub struct TransformTracks {
    pub visibility: Visibility,
    pub position: Track<Vec3>,
    /// Euler angles, in degrees.
    pub rotation: Track<DVec3>,
    pub scale: Track<Vec3>,
}

impl Default for TransformTracks {
    fn default() -> Self {
        Self {
            visibility: Visibility::default(),
            position: Vec3::ZERO.into(),
            rotation: DVec3::ZERO.into(),
            scale: Vec3::ONE.into(),
        }
    }
}

impl TransformTracks {
    /// The local-to-world transform, or `None` if the object is hidden or the transform is degenerate.
    pub fn at(&self, moment: Moment, groups: &[Option<Affine3A>]) -> Result<Option<Affine3A>> {
        let Some(parent_transform) = self.visibility.parent_transform(moment, groups)? else {
            return Ok(None);
        };
        let local = self.local(moment)?;
        let transform = if self.visibility.parent.is_some() { parent_transform * local } else { local };
        // The transformed unit cube's volume, divided by the area of its largest face, is its thickness.
        let Mat3A { x_axis: x, y_axis: y, z_axis: z } = transform.matrix3;
        let volume = transform.matrix3.determinant().abs();
        let largest_face = x.cross(y).abs().max(y.cross(z).abs()).max(z.cross(x).abs()).max_element();
        Ok((volume > MIN_SCALE * largest_face && volume.is_normal() && transform.translation.is_finite())
            .then_some(transform))
    }

    /// The transform to the parent's space: scale, then rotation about Z, X and Y, then translation.
    pub fn local(&self, moment: Moment) -> Result<Affine3A> {
        let degrees = self.rotation.at(moment)?;
        let mut matrix3 = Mat3A::from_diagonal(self.scale.at(moment)?);
        for (degrees, rotation_about) in [
            (degrees.z, Mat3A::from_rotation_z as fn(f32) -> Mat3A),
            (degrees.x, Mat3A::from_rotation_x),
            (degrees.y, Mat3A::from_rotation_y),
        ] {
            if degrees != 0.0 {
                // Whole turns are removed in `f64`, so that a large angle keeps its precision as an `f32`.
                matrix3 =
                    rotation_about((degrees - 360.0 * (degrees / 360.0) as i64 as f64).to_radians() as f32)
                        * matrix3;
            }
        }
        Ok(Affine3A { matrix3, translation: self.position.at(moment)?.into() })
    }
}
