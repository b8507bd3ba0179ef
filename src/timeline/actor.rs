//! A placed asset, over its whole life.

use anyhow::Result;
use glam::{Affine3A, Vec3};

use super::{Pose, RepaintTracks, playhead::Playhead};
use crate::{
    asset::Asset,
    scene::{Instance, Repaint},
};

pub struct Actor {
    asset: usize,
    /// Of its asset's box.
    pub size: Vec3,
    pub pose: Pose,
    /// It runs from the start of the actor's presence.
    pub playhead: Playhead,
    /// Most of a crowd has none, and is the quicker to go through for it.
    pub paint: Option<Box<RepaintTracks>>,
}

impl Actor {
    /// `index` is where `asset` stands among the demo's assets.
    pub fn new(index: usize, asset: &Asset) -> Self {
        let playhead = Playhead::new(asset.tree.frames().len(), asset.fps);
        Self { asset: index, size: asset.size(), pose: Pose::default(), playhead, paint: None }
    }

    pub fn at(&self, time: f64, groups: &[Option<Affine3A>]) -> Result<Option<Instance>> {
        let Some(transform) = self.pose.at(time, groups)? else { return Ok(None) };
        let frame = self.playhead.frame_at(self.pose.presence.start(), time)?;
        let paint = self.paint.as_ref().map_or(Ok(Repaint::default()), |paint| paint.at(time))?;
        Ok(Some(Instance { asset: self.asset, frame, transform, paint }))
    }
}
