//! Shades each pixel. Those for which the coarse grid leaves a light in doubt are put off to a second pass, so
//! that their shadow rays run side by side.

use super::{shadows::Lighting, visibility::GBuffer};
use crate::{
    gpu::Format,
    render::graph::{Graph, Image, extent},
    scene::ShaderFeatures,
};

/// The light without reflections, and what anti-aliasing has to know of it.
#[derive(Clone, Copy)]
pub struct Lit {
    pub shaded: Image,
    pub lighting: Lighting,
    /// Of the light that arrives through glass.
    pub tints: Image,
}

pub fn add(graph: &mut Graph, features: ShaderFeatures, gbuffer: GBuffer, coarse: Lighting) -> Lit {
    let shaded = graph.image(Format::Rgba16Float, extent::pixels);
    let lighting = Lighting::new(graph, features, extent::pixels);
    let tints = graph.image(Format::Rgba8, extent::only_if(features.glass, extent::pixels));
    let doubtful = graph.queue(1, extent::pixels);
    graph.clear(tints);
    graph
        .pass("light", shader!("light"))
        .reads_fragments(gbuffer)
        .reads_lighting(coarse)
        .writes_lighting(lighting)
        .writes("shaded", shaded)
        .appends_to("doubtful", doubtful)
        .run(shaded);
    graph
        .pass("shadows", shader!("light_doubtful"))
        .reads_fragments(gbuffer)
        .writes_lighting(lighting)
        .writes("shaded", shaded)
        .writes("tints", tints)
        .run_queued(doubtful);
    Lit { shaded, lighting, tints }
}
