//! Traces each pixel's camera ray, once, into the G-buffer.

use super::beam::Beams;
use crate::{
    gpu::Format,
    render::graph::{Graph, Image, Pass, Queue, extent},
    scene::ShaderFeatures,
};

/// The surface that each pixel sees. `shaders/live/gbuffer.glsl` has the layout of the images.
#[derive(Clone, Copy)]
pub struct GBuffer {
    pub geometry: Image,
    materials: Image,
    pub hits: Image,
    /// The pixels that need a reflected or refracted ray: one queue for the coarse grid, and one for the rest.
    pub specular_pixels: [Queue; 2],
}

impl Pass {
    pub(super) fn reads_gbuffer(&mut self, gbuffer: GBuffer) -> &mut Self {
        self.reads("geometry", gbuffer.geometry).reads("materials", gbuffer.materials)
    }
}

pub fn add(graph: &mut Graph, features: ShaderFeatures, beams: Beams) -> GBuffer {
    let [geometry, materials] = [(); 2].map(|()| graph.image(Format::Rgba32Uint, extent::pixels));
    let hits = graph.image(Format::Rgba32Uint, extent::only_if(features.glass, extent::pixels));
    let specular_pixels =
        [extent::half, extent::pixels].map(|grid| graph.queue(1, extent::only_if(features.is_shiny(), grid)));
    beams.trace(graph, "visibility", shader!("visibility"), |pass| {
        pass.writes("out_geometry", geometry)
            .writes("out_materials", materials)
            .writes("out_hits", hits)
            .appends_to("coarse_specular", specular_pixels[0])
            .appends_to("fine_specular", specular_pixels[1])
    });
    GBuffer { geometry, materials, hits, specular_pixels }
}
