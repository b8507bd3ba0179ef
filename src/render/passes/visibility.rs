//! Traces each pixel's camera ray, once, into the G-buffer.

use super::beam::Beams;
use crate::{
    gpu::Format,
    render::graph::{Graph, Image, Pass, Queue, extent},
    scene::ShaderFeatures,
};

/// `shaders/live/gbuffer.glsl` has the layout.
#[derive(Clone, Copy)]
pub struct GBuffer {
    pub geometry: Image,
    materials: Image,
    pub hits: Image,
    /// The pixels that mirror or let light through: those of the coarse grid, and the others.
    pub shiny: [Queue; 2],
}

impl Pass {
    pub(super) fn reads_fragments(&mut self, gbuffer: GBuffer) -> &mut Self {
        self.reads("geometry", gbuffer.geometry).reads("materials", gbuffer.materials)
    }
}

pub fn add(graph: &mut Graph, features: ShaderFeatures, beams: Beams) -> GBuffer {
    let [geometry, materials] = [(); 2].map(|()| graph.image(Format::Rgba32Uint, extent::pixels));
    let hits = graph.image(Format::Rgba32Uint, extent::only_if(features.glass, extent::pixels));
    let shiny =
        [extent::half, extent::pixels].map(|grid| graph.queue(1, extent::only_if(features.is_shiny(), grid)));
    beams.trace(graph, "visibility", shader!("visibility"), |pass| {
        pass.writes("new_geometry", geometry)
            .writes("new_materials", materials)
            .writes("new_hits", hits)
            .appends_to("coarse_shiny", shiny[0])
            .appends_to("fine_shiny", shiny[1])
    });
    GBuffer { geometry, materials, hits, shiny }
}
