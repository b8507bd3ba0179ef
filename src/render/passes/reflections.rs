//! Traces reflections and refractions, first on the coarse grid. Any other pixel interpolates the grid's results,
//! and traces its own ray only where those differ.

use super::visibility::GBuffer;
use crate::{
    gpu::Format,
    render::graph::{Graph, Image, extent},
    scene::ShaderFeatures,
};

/// Adds the reflections to `shaded`. Returns an image of the radiance along each pixel's reflected or refracted ray:
/// see `shaders/live/specular.glsl`.
pub fn add(graph: &mut Graph, features: ShaderFeatures, gbuffer: GBuffer, shaded: Image) -> Image {
    let specular = graph.image(Format::Rgba16Float, extent::only_if(features.is_shiny(), extent::pixels));
    if !features.is_shiny() {
        return specular;
    }
    let trace = |graph: &mut Graph, pixels| {
        graph
            .pass("reflections", shader!("reflections"))
            .reads_gbuffer(gbuffer)
            .reads("hits", gbuffer.hits)
            .writes("shaded", shaded)
            .writes("out_specular", specular)
            .run_queued(pixels);
    };
    let [coarse, fine] = gbuffer.specular_pixels;
    let retrace = graph.queue(1, extent::pixels);
    graph.clear(specular);
    trace(graph, coarse);
    graph
        .pass("reflections", shader!("reflections_upsample"))
        .reads_gbuffer(gbuffer)
        .writes("shaded", shaded)
        .writes("out_specular", specular)
        .appends_to("retrace", retrace)
        .run_queued(fine);
    trace(graph, retrace);
    specular
}
