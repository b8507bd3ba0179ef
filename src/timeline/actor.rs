//! A placed asset, over its whole life.

use std::ops::RangeInclusive;

use anyhow::Result;
use glam::{Affine3A, Vec3};

use super::{
    LayerOverrideTracks, MaterialOverrideTracks, Pose, features_of,
    look::{CutTracks, FieldParamTracks},
    playhead::Playhead,
};
use crate::{
    asset::Asset,
    scene::{Instance, InstanceParams, MaterialOverride, ShaderFeatures},
};

pub struct Actor {
    pub asset: usize,
    /// Of its asset's box.
    pub size: Vec3,
    /// Its asset's.
    pub(super) features: ShaderFeatures,
    pub pose: Pose,
    /// It runs from the start of the actor's presence.
    pub playhead: Playhead,
    /// Most of a crowd has none, and is the quicker to go through for it.
    pub paint: Option<Box<MaterialOverrideTracks>>,
    pub params: Option<Box<InstanceParamTracks>>,
}

#[derive(Default)]
pub struct InstanceParamTracks {
    pub field: FieldParamTracks,
    /// An index into the demo's assets, as a track so that each shot can have its own.
    pub target: super::Track<Option<f64>>,
    pub cut: CutTracks,
    /// Labels, and an index into the timeline's layers.
    pub layers: Vec<(RangeInclusive<u16>, usize)>,
}

impl InstanceParamTracks {
    fn at(&self, time: f64, layers: &[LayerOverrideTracks]) -> Result<Box<InstanceParams>> {
        let layers = self
            .layers
            .iter()
            .map(|(labels, index)| Ok((labels.clone(), layers[*index].at(time)?)))
            .collect::<Result<_>>()?;
        let target = self.target.at(time)?.map(|index| index as usize);
        Ok(Box::new(InstanceParams { field: self.field.at(time)?, target, cut: self.cut.at(time)?, layers }))
    }
}

impl Actor {
    /// `index` is where `asset` stands among the demo's assets.
    pub fn new(index: usize, asset: &Asset) -> Self {
        let playhead = Playhead::new(asset.data.frame_count(), asset.fps);
        Self {
            asset: index,
            size: asset.placement.size,
            features: features_of(asset),
            pose: Pose::default(),
            playhead,
            paint: None,
            params: None,
        }
    }

    pub fn at(
        &self,
        time: f64,
        groups: &[Option<Affine3A>],
        layers: &[LayerOverrideTracks],
    ) -> Result<Option<Instance>> {
        let Some(transform) = self.pose.at(time, groups)? else { return Ok(None) };
        let frame = self.playhead.frame_at(self.pose.presence.start(), time)?;
        let paint = self.paint.as_ref().map_or(Ok(MaterialOverride::default()), |paint| paint.at(time))?;
        let params = self.params.as_ref().map(|params| params.at(time, layers)).transpose()?;
        Ok(Some(Instance { asset: self.asset, frame, transform, paint, params }))
    }
}
