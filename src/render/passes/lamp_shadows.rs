//! The lamps' soft shadows on the coarse grid. As for the sun, each point casts a ray to each disc, the points in a
//! penumbra cast more, and a bilateral blur averages the results.

use super::{shadows::Lighting, visibility::GBuffer};
use crate::{
    constants::SPEC_VARIANT,
    gpu::Format,
    render::graph::{Graph, extent},
};

/// Stores the soft shadows in the coarse grid's `lighting`, which must already have the hard ones.
pub fn add(graph: &mut Graph, GBuffer { geometry, .. }: GBuffer, lighting: Lighting) {
    let [visibility, horizontal] = [(); 2].map(|()| graph.image(Format::Rgba32Uint, extent::half));
    let penumbra = graph.queue(1, extent::half);
    graph
        .pass("shadows", shader!("lamp_penumbra"))
        .reads("geometry", geometry)
        .reads_lighting(lighting)
        .reads_queue(penumbra)
        .writes("visibility", visibility)
        .run(visibility);
    graph
        .pass("shadows", shader!("lamp_penumbra_find"))
        .reads("visibility", visibility)
        .appends_to("penumbra", penumbra)
        .run(visibility);
    graph
        .pass("shadows", shader!("lamp_penumbra"))
        .constant(SPEC_VARIANT, true)
        .reads("geometry", geometry)
        .reads_lighting(lighting)
        .writes("visibility", visibility)
        .run_queued(penumbra);
    for (is_vertical, source, blurred) in [(false, visibility, horizontal), (true, horizontal, visibility)] {
        graph
            .pass("soften", shader!("lamp_blur"))
            .constant(SPEC_VARIANT, is_vertical)
            .reads("geometry", geometry)
            .reads("source", source)
            .writes("blurred", blurred)
            .writes("out_lamp_masks", lighting.lamp_masks)
            .run(blurred);
    }
}
