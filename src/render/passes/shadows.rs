//! Finds which lights reach every other pixel of every other row.

use super::visibility::GBuffer;
use crate::{
    gpu::Format,
    render::graph::{Graph, Image, Pass, extent},
    scene::ShaderFeatures,
};
use glam::UVec2;

/// What is known of the light on a grid of points: see `shaders/live/lighting.glsl`.
#[derive(Clone, Copy)]
pub struct Lighting {
    daylight: Image,
    lamps: Image,
}

impl Lighting {
    pub fn new(graph: &mut Graph, features: ShaderFeatures, grid: fn(UVec2) -> UVec2) -> Self {
        Self {
            daylight: graph.image(Format::Rgba16Float, grid),
            lamps: graph.image(Format::Rgba32Uint, extent::only_if(features.lamps, grid)),
        }
    }
}

impl Pass {
    pub(super) fn reads_lighting(&mut self, Lighting { daylight, lamps }: Lighting) -> &mut Self {
        self.reads("daylight", daylight).reads("lamps", lamps)
    }

    pub(super) fn writes_lighting(&mut self, Lighting { daylight, lamps }: Lighting) -> &mut Self {
        self.writes("new_daylight", daylight).writes("new_lamps", lamps)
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
