//! Ambient light and the sun's far shadows, at half the resolution: a few rays, then a blur that keeps to surfaces.

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, UVec2};

use super::visibility::GBuffer;
use crate::{
    constants::{AMBIENT_PERIOD, SPEC_VARIANT, TILE},
    gpu::Format,
    render::graph::{Graph, Image, extent},
    scene::ShaderFeatures,
};

/// Between the taps of the wider blur that glowing voxels need.
const GLOW_STRIDE: i32 = 3;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Blur {
    stride: IVec2,
}

pub fn add(graph: &mut Graph, features: ShaderFeatures, GBuffer { geometry, .. }: GBuffer) -> Image {
    let noisy = graph.image(Format::Rgba16Float, extent::half);
    // The shader deals out the points of whole blocks to its workgroups.
    let blocks = noisy.size.map(|side| side.next_multiple_of(TILE * AMBIENT_PERIOD));
    graph
        .pass("ambient", shader!("ambient"))
        .reads("geometry", geometry)
        .writes("ambient", noisy)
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

    let mut blur = |source, stride, sharp: Option<Image>| {
        let blurred = graph.image(Format::Rgba16Float, extent::half);
        graph
            .pass("soften", shader!("blur"))
            .constant(SPEC_VARIANT, sharp.is_some())
            .reads("geometry", geometry)
            .reads("source", source)
            .reads("sharp", sharp.unwrap_or(source))
            .writes("blurred", blurred)
            .run_with(blurred, &Blur { stride });
        blurred
    };
    let across = blur(noisy, IVec2::X, None);
    let smooth = blur(across, IVec2::Y, None);
    if !features.glow {
        return smooth;
    }
    let across = blur(smooth, GLOW_STRIDE * IVec2::X, None);
    blur(across, GLOW_STRIDE * IVec2::Y, Some(smooth))
}
