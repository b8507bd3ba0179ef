//! Ambient light and the sun's far shadows, at half the resolution: a few rays, then a blur that keeps to surfaces.

use bytemuck::{Pod, Zeroable};
use glam::IVec2;

use super::visibility::GBuffer;
use crate::{
    constants::SPEC_VARIANT,
    gpu::Format,
    render::graph::{Graph, Image, extent},
    scene::Needs,
};

/// Between the taps of the wider blur that glowing voxels need.
const GLOW_STRIDE: i32 = 3;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Blur {
    stride: IVec2,
}

pub fn add(graph: &mut Graph, needs: Needs, GBuffer { geometry, .. }: GBuffer) -> Image {
    let noisy = graph.image(Format::Rgba16Float, extent::half);
    graph.pass("ambient", shader!("ambient")).reads("geometry", geometry).writes("ambient", noisy).run(noisy);

    let refined = graph.image(Format::Rgba16Float, extent::half);
    graph
        .pass("ambient", shader!("penumbra"))
        .reads("geometry", geometry)
        .reads("ambient", noisy)
        .writes("refined", refined)
        .run(refined);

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
    let across = blur(refined, IVec2::X, None);
    let smooth = blur(across, IVec2::Y, None);
    if !needs.glow {
        return smooth;
    }
    let across = blur(smooth, GLOW_STRIDE * IVec2::X, None);
    blur(across, GLOW_STRIDE * IVec2::Y, Some(smooth))
}
