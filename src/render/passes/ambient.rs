//! Ambient light and the sun's soft shadows on the coarse grid. Each point casts an ambient ray and a ray to the sun's
//! disc, the points in a penumbra cast more rays to the sun, and a bilateral blur then averages the results.

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, UVec2};

use super::visibility::GBuffer;
use crate::{
    constants::{AMBIENT_PERIOD, SPEC_VARIANT, TILE},
    gpu::Format,
    render::graph::{Graph, Image, extent},
};

/// The distance between the taps of the second, wider blur that emissive voxels need.
const GLOW_STRIDE: i32 = 3;

/// The push constants of `blur.comp`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Blur {
    stride: IVec2,
}

/// Returns an image with the ambient light in RGB, and the visible fraction of the sun in alpha.
pub fn add(graph: &mut Graph, has_emitters: bool, GBuffer { geometry, .. }: GBuffer) -> Image {
    let noisy = graph.image(Format::Rgba16Float, extent::half);
    let bounces = graph.image_array(Format::Rgba32Uint, 2, extent::only_if(has_emitters, extent::half));
    // The shader interleaves the points of a block among its workgroups, so it has to run over whole blocks.
    let blocks = noisy.size.map(|side| side.next_multiple_of(TILE * AMBIENT_PERIOD));
    graph
        .pass("ambient", shader!("ambient"))
        .reads("geometry", geometry)
        .writes("ambient", noisy)
        .writes("bounces", bounces)
        .run_within(UVec2::ZERO, blocks, &());
    if has_emitters {
        for is_bounce in [false, true] {
            graph
                .pass("glow", shader!("glow"))
                .constant(SPEC_VARIANT, is_bounce)
                .reads("geometry", geometry)
                .reads("bounces", bounces)
                .writes("ambient", noisy)
                .run_within(UVec2::ZERO, blocks, &());
        }
    }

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

    // Only the last pass of the wide blur is given `narrow`, the first blur's result, which it blends with its own.
    let mut blur = |source, stride, narrow: Option<Image>| {
        let blurred = graph.image(Format::Rgba16Float, extent::half);
        graph
            .pass("soften", shader!("blur"))
            .constant(SPEC_VARIANT, narrow.is_some())
            .reads("geometry", geometry)
            .reads("source", source)
            .reads("narrow", narrow.unwrap_or(source))
            .writes("blurred", blurred)
            .run_with(blurred, &Blur { stride });
        blurred
    };
    let horizontal = blur(noisy, IVec2::X, None);
    let narrow = blur(horizontal, IVec2::Y, None);
    if !has_emitters {
        return narrow;
    }
    let horizontal = blur(narrow, GLOW_STRIDE * IVec2::X, None);
    blur(horizontal, GLOW_STRIDE * IVec2::Y, Some(narrow))
}
