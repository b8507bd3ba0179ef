//! What a demo asks of the shaders. They are compiled without the rest.

use anyhow::Result;

use super::Settings;
use crate::{
    asset::{Body, Content},
    codec::hyper::Colors,
    constants::*,
    gpu::{Device, ResourceKind},
    scene::Needs,
};

/// What `shaders/interface.glsl` and its kin declare.
pub const BINDINGS: [(u32, ResourceKind); 15] = [
    (BIND_FRAME, ResourceKind::Uniform),
    (BIND_WORDS, ResourceKind::Texels),
    (BIND_INSTANCES, ResourceKind::Texels),
    (BIND_BVH, ResourceKind::Texels),
    (BIND_COUNTERS, ResourceKind::Storage),
    (BIND_WIDE_WORDS, ResourceKind::Storage),
    (BIND_GRAPHICS, ResourceKind::Storage),
    (BIND_QUEUE, ResourceKind::Storage),
    (BIND_PICTURE, ResourceKind::Image),
    (BIND_STARTS, ResourceKind::Image),
    (BIND_RADIANCE, ResourceKind::Image),
    (BIND_SUM, ResourceKind::Image),
    (BIND_GUIDE, ResourceKind::Image),
    (BIND_AMBIENT, ResourceKind::Image),
    (BIND_BLOOM, ResourceKind::Image),
];

pub struct Features {
    pub has_graphics: bool,
    pub has_glow: bool,
    constants: Vec<(u32, u32)>,
}

impl Features {
    pub fn of(device: &Device, content: &Content, needs: Needs, settings: Settings) -> Result<Self> {
        let packed = content.packed(settings.layout, device.max_buffer_bytes())?;
        let words: u64 = packed.iter().map(|packed| packed.words.len() as u64).sum();
        let materials = || content.assets.iter().flat_map(|asset| asset.body.materials());
        let trees = || {
            content.assets.iter().zip(&packed).filter_map(|(asset, packed)| {
                if let Body::Voxels(tree) = &asset.body { Some((tree, packed)) } else { None }
            })
        };
        let constants = vec![
            (SPEC_KINDS, content.assets.iter().fold(0, |kinds, asset| kinds | 1 << asset.body.kind() as u32)),
            (SPEC_RESHAPE, needs.reshape.into()),
            (SPEC_CUBIC, needs.cubic.into()),
            (SPEC_RESTYLE, needs.restyle.into()),
            (SPEC_LEVELS, trees().map(|(_, packed)| packed.levels).max().unwrap_or(1)),
            (SPEC_WIDE, (words > device.max_texels()).into()),
            (SPEC_DXT1, trees().any(|(tree, _)| matches!(tree.colors(), Colors::Dxt1(_))).into()),
            (SPEC_SOLO, (!needs.several_instances).into()),
            (
                SPEC_GLOSS,
                (needs.gloss || materials().any(|material| material.metal > 0.0 || material.roughness < 1.0))
                    .into(),
            ),
            (SPEC_GLASS, (needs.glass || materials().any(|material| material.glass > 0.0)).into()),
            (SPEC_FOG, needs.fog.into()),
        ];
        Ok(Self {
            has_glow: needs.glow || materials().any(|material| material.emission > 0.0),
            has_graphics: settings.marks || !content.graphics.is_empty() && settings.shading().is_some(),
            constants,
        })
    }

    /// Specialisation ids with their values.
    pub fn constants(&self, settings: Settings) -> Vec<(u32, u32)> {
        let chosen = [
            (SPEC_LAYOUT, settings.layout as u32),
            (SPEC_VIEW, settings.view as u32),
            (SPEC_COUNTING, settings.counting.into()),
            (SPEC_ACCUMULATE, (settings.samples() > 1).into()),
            (SPEC_TRANSPARENT, settings.transparent.into()),
        ];
        [&self.constants[..], &chosen].concat()
    }
}
