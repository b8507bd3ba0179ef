//! Building a sample's render graph, and building graphs ahead to compile their pipelines.

use std::sync::Arc;

use anyhow::Result;

use super::SampleRenderer;
use crate::{
    constants::KIND_LAYERS,
    gpu::CompileJob,
    render::{
        emitters::SceneEmitters,
        graph::Graph,
        graphics::GraphicRange,
        passes::{self, GraphOptions, Overlays, UserShaders},
        scene_buffers::SampleInfo,
        settings::Quality,
        sky_maps::SkyUpdate,
    },
    scene::{OverlayStyle, Scene, ShaderFeatures},
};

impl SampleRenderer {
    pub(super) fn build_graph(
        &self,
        scene: &Scene,
        sample: &SampleInfo,
        is_outgoing: bool,
        sky: SkyUpdate,
        hud: &[(GraphicRange, OverlayStyle)],
    ) -> Graph {
        let all_passes = self.options_for_all_passes(scene.features);
        let height = self.picture().size().y;
        let titles = &Vec::from_iter(
            scene.overlays.iter().filter_map(|overlay| self.assets.graphic_range(overlay, height)),
        );
        passes::build(&GraphOptions {
            size: sample.size,
            is_last: self.is_last(sample.index),
            emitters: self.emitters.tree.emitters,
            has_bloom: scene.look.post.bloom > 0.0,
            is_outgoing,
            overlays: all_passes.overlays.and(Some(Overlays { titles, hud })),
            user: Some(UserShaders {
                shaders: &self.shaders,
                scene,
                sky,
                is_transparent: self.settings.transparent,
            }),
            ..all_passes
        })
    }

    /// Reserves the memory and requests the pipelines that scenes with these features can need. Returns the jobs
    /// of all pipelines that are not compiled yet.
    pub fn prepare(&mut self, all_features: &[ShaderFeatures]) -> Result<Vec<Arc<CompileJob>>> {
        // In `live`, lamps stand for glowing voxels in some frames and not in others.
        let is_live = self.settings.shading() == Some(Quality::Live);
        let with_lamps = |&features: &ShaderFeatures| {
            [features, ShaderFeatures { lamps: features.lamps || features.emissive && is_live, ..features }]
        };
        for features in all_features.iter().flat_map(with_lamps) {
            let graph = passes::build(&self.options_for_all_passes(features));
            self.pipelines.request(&graph, features, self.settings)?;
            self.pool.reserve(&graph)?;
        }
        self.shaders.all_programs().iter().for_each(|program| _ = self.pipelines.request_draw(program));
        if all_features.iter().any(|features| features.emissive && features.kinds >> KIND_LAYERS & 1 == 1) {
            SceneEmitters::prepare(&self.assets.entries);
        }
        Ok(self.pipelines.pending())
    }

    fn options_for_all_passes(&self, features: ShaderFeatures) -> GraphOptions<'static> {
        GraphOptions::with_all_passes(
            self.settings,
            features,
            self.picture().size(),
            self.assets.has_graphics(),
        )
    }
}
