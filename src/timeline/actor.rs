//! A placed asset, over its whole life.

use anyhow::Result;
use glam::{Affine3A, DVec3, EulerRot, Mat3A, Vec3};

use super::{Track, playhead::Playhead};
use crate::{asset::Asset, scene::Instance};

/// Anything thinner cannot be seen, and its inverse would overflow.
const MIN_SCALE: f32 = 1e-9;

pub struct Actor {
    asset: usize,
    size: Vec3,
    pub position: Track<DVec3>,
    /// Degrees about each axis.
    pub rotation: Track<DVec3>,
    pub scale: Track<DVec3>,
    pub tint: Track<DVec3>,
    pub visible: Track<bool>,
    /// When it is on stage. Without this it always is, and its playhead starts at 0.
    pub during: Option<std::ops::Range<f64>>,
    pub playhead: Playhead,
}

impl Actor {
    /// `index` is where `asset` stands among the demo's assets.
    pub fn new(index: usize, asset: &Asset) -> Self {
        Self {
            asset: index,
            size: asset.size(),
            position: DVec3::ZERO.into(),
            rotation: DVec3::ZERO.into(),
            scale: DVec3::ONE.into(),
            tint: DVec3::ONE.into(),
            visible: true.into(),
            during: None,
            playhead: Playhead::new(asset.tree.frames().len(), asset.fps),
        }
    }

    pub fn at(&self, time: f64) -> Result<Option<Instance>> {
        if self.during.as_ref().is_some_and(|during| !during.contains(&time)) || !self.visible.at(time)? {
            return Ok(None);
        }
        let Some(transform) = self.transform_at(time)? else { return Ok(None) };
        let frame = self.playhead.frame_at(self.start(), time)?;
        let tint = self.tint.at(time)?.as_vec3().max(Vec3::ZERO);
        Ok(Some(Instance { asset: self.asset, frame, transform, tint }))
    }

    /// The centre and radius of a sphere around it as it enters.
    pub(super) fn opening_sphere(&self) -> Result<Option<(Vec3, f32)>> {
        Ok(self.transform_at(self.start())?.map(|transform| {
            (
                transform.transform_point3(self.size * Vec3::Y / 2.0),
                transform.transform_vector3(self.size).length() / 2.0,
            )
        }))
    }

    fn start(&self) -> f64 {
        self.during.as_ref().map_or(0.0, |during| during.start)
    }

    fn transform_at(&self, time: f64) -> Result<Option<Affine3A>> {
        let scale = self.scale.at(time)?.as_vec3();
        if scale.abs().min_element() < MIN_SCALE {
            return Ok(None);
        }
        // Whole turns are dropped before the angles lose precision.
        let turns = self.rotation.at(time)? / 360.0;
        let angles = (turns - turns.round()).as_vec3() * std::f32::consts::TAU;
        let matrix3 =
            Mat3A::from_euler(EulerRot::YXZ, angles.y, angles.x, angles.z) * Mat3A::from_diagonal(scale);
        Ok(Some(Affine3A { matrix3, translation: self.position.at(time)?.as_vec3a() }))
    }
}
