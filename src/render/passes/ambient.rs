//! Ambient light and the sun's soft shadows on the coarse grid. Each point casts an ambient ray and a ray to the sun's
//! disc, the points in a penumbra cast more rays to the sun, and a bilateral blur then averages the results.

use glam::{IVec2, UVec2};

use super::{glow::GlowSamples, visibility::GBuffer};
use crate::{
    constants::{AMBIENT_PERIOD, TILE},
    gpu::Format,
    render::graph::{Graph, Image, extent},
};

/// Returns an image with the ambient light in RGB and the visible fraction of the sun in alpha, and what the rays have
/// found for the glow.
pub fn add(graph: &mut Graph, has_emitters: bool, GBuffer { geometry, .. }: GBuffer) -> (Image, GlowSamples) {
    let noisy = graph.image(Format::Rgba16Float, extent::half);
    let glow = GlowSamples::new(graph, has_emitters);
    // The shader interleaves the points of a block among its workgroups, so it has to run over whole blocks.
    let blocks = noisy.size.map(|side| side.next_multiple_of(TILE * AMBIENT_PERIOD));
    graph
        .pass("ambient", shader!("ambient"))
        .reads("geometry", geometry)
        .writes("ambient", noisy)
        .writes("glow", glow.light)
        .writes("bounces", glow.bounces)
        .run_within(UVec2::ZERO, blocks, &());

    let penumbra = graph.queue(1, extent::half);
    graph
        .pass("ambient", shader!("penumbra_find"))
        .reads("ambient", noisy)
        .appends_to("penumbra", penumbra)
        .run(noisy);
    graph
        .pass("ambient", shader!("penumbra"))
        .reads("geometry", geometry)
        .writes("ambient", noisy)
        .run_queued(penumbra);

    let ambient = [IVec2::X, IVec2::Y].into_iter().fold(noisy, |source, stride| {
        let blurred = graph.image(Format::Rgba16Float, extent::half);
        graph
            .pass("soften", shader!("blur"))
            .reads("geometry", geometry)
            .reads("source", source)
            .writes("blurred", blurred)
            .run_with(blurred, &stride);
        blurred
    });
    (ambient, glow)
}
