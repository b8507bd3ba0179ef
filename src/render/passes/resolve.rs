//! Filters the anti-aliasing samples into the pixels. A picture that accumulates several runs of the graph has no
//! such samples, and this pass then adds the run's radiance to their sum and gives the mean so far.

use super::visibility::GBuffer;
use crate::{
    gpu::{Format, Shader},
    render::graph::{Graph, Image, Pass, extent},
};

pub fn add(graph: &mut Graph, shaded: Image, subsamples: Option<Image>, radiance_sum: Image) -> Image {
    let radiance = graph.image(Format::Rgba16Float, extent::pixels);
    filter(graph, shader!("resolve"), shaded, subsamples)
        .writes("radiance_sum", radiance_sum)
        .writes("radiance", radiance)
        .run(radiance);
    radiance
}

/// Filters each pixel into a front and a back splat for depth of field, which does the accumulating afterwards.
pub fn add_splats(graph: &mut Graph, gbuffer: GBuffer, shaded: Image, subsamples: Option<Image>) -> Image {
    let splats = graph.image_array(Format::Rgba32Uint, 2, extent::pixels);
    filter(graph, shader!("resolve_splats"), shaded, subsamples)
        .reads("geometry", gbuffer.geometry)
        .writes("out_splats", splats)
        .run(splats);
    splats
}

fn filter(graph: &mut Graph, shader: Shader, shaded: Image, subsamples: Option<Image>) -> &mut Pass {
    // The shader needs an array image bound, even when it reads none. Two layers are the fewest that make an array.
    let subsamples = subsamples
        .unwrap_or_else(|| graph.image_array(Format::R32Uint, 2, extent::only_if(false, extent::pixels)));
    graph.pass("resolve", shader).reads("shaded", shaded).reads("subsamples", subsamples)
}
