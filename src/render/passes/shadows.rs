//! Casts a shadow ray to each light from the coarse grid, which has every other pixel of every other row.

use glam::UVec2;

use super::visibility::GBuffer;
use crate::{
    gpu::Format,
    render::graph::{Graph, Image, Pass, extent},
    scene::ShaderFeatures,
};

/// The ambient light and the visibility of each light on a grid of points: see `shaders/live/lighting.glsl`.
#[derive(Clone, Copy)]
pub struct Lighting {
    pub ambient_and_sun: Image,
    pub lamp_masks: Image,
}

impl Lighting {
    pub fn new(graph: &mut Graph, features: ShaderFeatures, grid: fn(UVec2) -> UVec2) -> Self {
        Self {
            ambient_and_sun: graph.image(Format::Rgba16Float, grid),
            lamp_masks: graph.image_array(Format::Rgba32Uint, 2, extent::only_if(features.lamps, grid)),
        }
    }
}

impl Pass {
    pub(super) fn reads_lighting(&mut self, Lighting { ambient_and_sun, lamp_masks }: Lighting) -> &mut Self {
        self.reads("ambient_and_sun", ambient_and_sun).reads("lamp_masks", lamp_masks)
    }

    pub(super) fn writes_lighting(
        &mut self,
        Lighting { ambient_and_sun, lamp_masks }: Lighting,
    ) -> &mut Self {
        self.writes("out_ambient_and_sun", ambient_and_sun).writes("out_lamp_masks", lamp_masks)
    }
}

pub fn add(graph: &mut Graph, features: ShaderFeatures, gbuffer: GBuffer, ambient: Image) -> Lighting {
    let lighting = Lighting::new(graph, features, extent::half);
    graph
        .pass("shadows", shader!("shadows"))
        .reads("geometry", gbuffer.geometry)
        .reads("ambient", ambient)
        .writes_lighting(lighting)
        .run(ambient);
    lighting
}
