//! Bloom: spreads the light that is brighter than white, by filtering it down a pyramid and blending it back up.

use glam::UVec2;

use crate::{
    constants::SPEC_VARIANT,
    gpu::Format,
    render::graph::{Graph, Image, extent},
};

/// The coarsest level is at least this many texels high, so the bloom has the same radius at any resolution.
const MIN_LEVEL_HEIGHT: u32 = 8;

/// Returns the bloom, at half the resolution.
pub fn add(graph: &mut Graph, radiance: Image) -> Image {
    let level = |graph: &mut Graph, halvings: usize| {
        graph.image(Format::Rgba16Float, |size| (0..halvings).fold(size, |size: UVec2, _| extent::half(size)))
    };
    let (mut levels, mut source) = (Vec::new(), radiance);
    while levels.is_empty() || extent::half(source.size).y >= MIN_LEVEL_HEIGHT {
        let halved = level(graph, levels.len() + 1);
        graph
            .pass("bloom", shader!("bloom_down"))
            .constant(SPEC_VARIANT, levels.is_empty())
            .reads("source", source)
            .writes("destination", halved)
            .run_with(halved, &source.size);
        levels.push(halved);
        source = halved;
    }
    for &finer in levels.iter().rev().skip(1) {
        let pass = graph.pass("bloom", shader!("bloom_up"));
        pass.reads("source", source).writes("destination", finer).run_with(finer, &source.size);
        source = finer;
    }
    source
}
