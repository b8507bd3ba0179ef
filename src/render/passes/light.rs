//! Shades each pixel. Those for which the coarse grid leaves a light in doubt are put off to a second pass, so
//! that their shadow rays run side by side.

use super::{shadows::Lighting, visibility::GBuffer};
use crate::{
    gpu::Format,
    render::graph::{Graph, Image, extent},
    scene::Needs,
};

/// Returns the light without reflections, and what it has found out for anti-aliasing.
pub fn add(graph: &mut Graph, needs: Needs, gbuffer: GBuffer, coarse: Lighting) -> (Image, Lighting) {
    let shaded = graph.image(Format::Rgba16Float, extent::pixels);
    let lighting = Lighting::new(graph, needs, extent::pixels);
    let doubtful = graph.queue(1, extent::pixels);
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
        .run_queued(doubtful);
    (shaded, lighting)
}
