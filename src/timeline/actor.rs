//! A placed asset, over its whole life.

use std::ops::RangeInclusive;

use anyhow::Result;
use glam::{Affine3A, Vec3};

use super::{
    Pose, RepaintTracks, RestyleTracks,
    look::{CutTracks, ReshapeTracks},
    needs_of,
    playhead::Playhead,
};
use crate::{
    asset::Asset,
    scene::{Form, Instance, Needs, Repaint},
};

pub struct Actor {
    pub asset: usize,
    /// Of its asset's box.
    pub size: Vec3,
    /// Its asset's.
    pub(super) needs: Needs,
    pub pose: Pose,
    /// It runs from the start of the actor's presence.
    pub playhead: Playhead,
    /// Most of a crowd has none, and is the quicker to go through for it.
    pub paint: Option<Box<RepaintTracks>>,
    pub form: Option<Box<FormTracks>>,
}

#[derive(Default)]
pub struct FormTracks {
    pub reshape: ReshapeTracks,
    /// An index into the demo's assets, as a track so that each shot can have its own.
    pub target: super::Track<Option<f64>>,
    pub cut: CutTracks,
    /// Labels, and an index into the timeline's layers.
    pub layers: Vec<(RangeInclusive<u16>, usize)>,
}

impl FormTracks {
    fn at(&self, time: f64, layers: &[RestyleTracks]) -> Result<Box<Form>> {
        let layers = self
            .layers
            .iter()
            .map(|(labels, index)| Ok((labels.clone(), layers[*index].at(time)?)))
            .collect::<Result<_>>()?;
        let target = self.target.at(time)?.map(|index| index as usize);
        Ok(Box::new(Form { reshape: self.reshape.at(time)?, target, cut: self.cut.at(time)?, layers }))
    }
}

impl Actor {
    /// `index` is where `asset` stands among the demo's assets.
    pub fn new(index: usize, asset: &Asset) -> Self {
        let playhead = Playhead::new(asset.body.frame_count(), asset.fps);
        Self {
            asset: index,
            size: asset.placement.size,
            needs: needs_of(asset),
            pose: Pose::default(),
            playhead,
            paint: None,
            form: None,
        }
    }

    pub fn at(
        &self,
        time: f64,
        groups: &[Option<Affine3A>],
        layers: &[RestyleTracks],
    ) -> Result<Option<Instance>> {
        let Some(transform) = self.pose.at(time, groups)? else { return Ok(None) };
        let frame = self.playhead.frame_at(self.pose.presence.start(), time)?;
        let paint = self.paint.as_ref().map_or(Ok(Repaint::default()), |paint| paint.at(time))?;
        let form = self.form.as_ref().map(|form| form.at(time, layers)).transpose()?;
        Ok(Some(Instance { asset: self.asset, frame, transform, paint, form }))
    }
}
