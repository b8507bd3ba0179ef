//! Follows the pixels that mirror, or that let light through: those of the coarse grid, and then any other whose
//! neighbours there differ.

use super::visibility::GBuffer;
use crate::{
    gpu::Format,
    render::graph::{Graph, Image, extent},
    scene::ShaderFeatures,
};

/// Adds what they bring to `shaded`, and returns it by itself too: see `shaders/live/specular.glsl`.
pub fn add(graph: &mut Graph, features: ShaderFeatures, gbuffer: GBuffer, shaded: Image) -> Image {
    let specular = graph.image(Format::Rgba16Float, extent::only_if(features.is_shiny(), extent::pixels));
    if !features.is_shiny() {
        return specular;
    }
    let follow = |graph: &mut Graph, pixels| {
        graph
            .pass("reflections", shader!("reflections"))
            .reads_fragments(gbuffer)
            .reads("hits", gbuffer.hits)
            .writes("shaded", shaded)
            .writes("new_specular", specular)
            .run_queued(pixels);
    };
    let [coarse, fine] = gbuffer.shiny;
    let unlike = graph.queue(1, extent::pixels);
    graph.clear(specular);
    follow(graph, coarse);
    graph
        .pass("reflections", shader!("reflections_between"))
        .reads_fragments(gbuffer)
        .writes("shaded", shaded)
        .writes("new_specular", specular)
        .appends_to("unlike", unlike)
        .run_queued(fine);
    follow(graph, unlike);
    specular
}
