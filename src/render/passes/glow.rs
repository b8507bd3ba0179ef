//! The light of glowing surfaces in `live`: samples of the light tree on the coarse grid, more where
//! some of the ambient rays have hit, and a blur that widens with the noise.

use glam::{IVec2, UVec2};

use super::visibility::GBuffer;
use crate::{
    constants::{AMBIENT_PERIOD, MANY_EMITTERS, SPEC_VARIANT, TILE},
    gpu::Format,
    render::graph::{Graph, Image, extent},
};

/// The points of each period that sample the light tree, and those that do so again where their ambient ray has hit.
const DIRECT_POINTS: UVec2 = UVec2::splat(AMBIENT_PERIOD);
const BOUNCE_POINTS: UVec2 = UVec2::splat(AMBIENT_PERIOD / 2);

/// What the ambient rays leave for these passes: see `shaders/ambient.comp`.
#[derive(Clone, Copy)]
pub struct GlowSamples {
    pub light: Image,
    pub bounces: Image,
}

impl GlowSamples {
    pub fn new(graph: &mut Graph, has_emitters: bool) -> Self {
        Self {
            light: graph.image(Format::Rgba16Float, extent::only_if(has_emitters, extent::half)),
            bounces: graph.image_array(Format::Rgba32Uint, 2, extent::only_if(has_emitters, extent::half)),
        }
    }
}

/// Adds the glow to `ambient`.
pub fn add(
    graph: &mut Graph,
    GBuffer { geometry, .. }: GBuffer,
    samples: GlowSamples,
    ambient: Image,
    emitters: usize,
) {
    let blocks = ambient.size.map(|side| side.div_ceil(TILE * AMBIENT_PERIOD));
    for (is_bounce, size) in [(false, DIRECT_POINTS), (true, BOUNCE_POINTS)] {
        let size = if emitters > MANY_EMITTERS as usize { size / UVec2::new(1, 2) } else { size };
        graph
            .pass("glow", shader!("glow"))
            .constant(SPEC_VARIANT, is_bounce)
            .reads("geometry", geometry)
            .reads("bounces", samples.bounces)
            .writes("glow", samples.light)
            .run_within(UVec2::ZERO, blocks * TILE * size, &size);
    }
    let blurred = [IVec2::X, IVec2::Y].into_iter().fold(samples.light, |source, stride| {
        let blurred = graph.image(Format::Rgba16Float, extent::half);
        graph
            .pass("soften", shader!("glow_blur"))
            .reads("geometry", geometry)
            .reads("source", source)
            .writes("blurred", blurred)
            .run_with(blurred, &stride);
        blurred
    });
    graph
        .pass("soften", shader!("glow_resolve"))
        .reads("geometry", geometry)
        .reads("glow", blurred)
        .writes("ambient", ambient)
        .run(ambient);
}
