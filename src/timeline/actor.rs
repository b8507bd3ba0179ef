//! An actor is an animated instance of an asset: the tracks that give one `Instance` at each time.

use std::ops::RangeInclusive;

use anyhow::Result;
use glam::{Affine3A, Vec3};

use super::{
    look::{CutTracks, FieldParamTracks, LayerOverrideTracks, MaterialOverrideTracks},
    moment::Moment,
    playhead::Playhead,
    track::Track,
    transform::TransformTracks,
};
use crate::{
    asset::Asset,
    geometry::Material,
    scene::{Instance, InstanceParams, MaterialOverride, ShaderFeatures},
};

pub struct Actor {
    /// An index into the demo's assets.
    pub asset: usize,
    /// The size of the asset's bounding box, in object space.
    pub size: Vec3,
    /// The shader features that the asset needs without any overrides.
    pub(super) features: ShaderFeatures,
    pub pose: TransformTracks,
    /// Selects the asset's frame. It starts running when the actor appears.
    pub playhead: Playhead,
    /// The material override. This and `params` are boxed because most actors in a crowd have neither, and
    /// small actors are faster to evaluate.
    pub material: Option<Box<MaterialOverrideTracks>>,
    pub params: Option<Box<InstanceParamTracks>>,
}

/// The tracks of an actor's `InstanceParams`.
#[derive(Default)]
pub struct InstanceParamTracks {
    pub field: FieldParamTracks,
    /// The morph target, as an index into the demo's assets. It is a track so that each shot can set its own.
    pub target: Track<Option<f64>>,
    pub cut: CutTracks,
    /// Each entry is a range of labels and the index of its override in `Timeline::layers`.
    pub layers: Vec<(RangeInclusive<u16>, usize)>,
}

impl InstanceParamTracks {
    fn at(&self, moment: Moment, layers: &[LayerOverrideTracks]) -> Result<Box<InstanceParams>> {
        let layers = self
            .layers
            .iter()
            .map(|(labels, index)| Ok((labels.clone(), layers[*index].at(moment)?)))
            .collect::<Result<_>>()?;
        let target = self.target.at(moment)?.map(|index| index as usize);
        Ok(Box::new(InstanceParams {
            field: self.field.at(moment)?,
            target,
            cut: self.cut.at(moment)?,
            layers,
        }))
    }
}

impl Actor {
    /// `index` is the position of `asset` in the demo's list of assets.
    pub fn new(index: usize, asset: &Asset) -> Self {
        let playhead = Playhead::new(asset.data.frame_count(), asset.fps);
        Self {
            asset: index,
            size: asset.placement.size,
            features: features_of(asset),
            pose: TransformTracks::default(),
            playhead,
            material: None,
            params: None,
        }
    }

    /// The instance at `moment`, or `None` if the actor is hidden. `index` is the actor's own, and `groups` holds
    /// the groups' world transforms.
    pub fn at(
        &self,
        index: usize,
        moment: Moment,
        groups: &[Option<Affine3A>],
        layers: &[LayerOverrideTracks],
    ) -> Result<Option<Instance>> {
        let Some(transform) = self.pose.at(moment, groups)? else { return Ok(None) };
        let frame = self.playhead.frame_at(self.pose.visibility.start(), moment)? as u32;
        let material =
            self.material.as_ref().map_or(Ok(MaterialOverride::default()), |material| material.at(moment))?;
        let params = self.params.as_ref().map(|params| params.at(moment, layers)).transpose()?;
        Ok(Some(Instance { actor: index as u32, asset: self.asset, frame, transform, material, params }))
    }
}

/// The shader features that an asset needs for its own geometry and materials.
pub fn features_of(asset: &Asset) -> ShaderFeatures {
    let Material { emission, metal, roughness, glass, .. } = asset.extremes;
    ShaderFeatures {
        kinds: 1 << asset.data.kind() as u32,
        glossy: metal > 0.0 || roughness < 1.0,
        rough_gloss: asset.has_rough_gloss,
        glass: glass > 0.0,
        emissive: emission > 0.0,
        ..ShaderFeatures::default()
    }
}
