//! Filters the samples of anti-aliasing into the pixels, or else adds the pixels to the picture's earlier samples.

use crate::{
    gpu::Format,
    render::graph::{Graph, Image, extent},
};

pub fn add(graph: &mut Graph, shaded: Image, samples: Option<Image>, sum: Image) -> Image {
    let samples = samples
        .unwrap_or_else(|| graph.image_array(Format::R32Uint, 2, extent::only_if(false, extent::pixels)));
    let radiance = graph.image(Format::Rgba16Float, extent::pixels);
    graph
        .pass("resolve", shader!("resolve"))
        .reads("shaded", shaded)
        .reads("samples", samples)
        .writes("radiance_sum", sum)
        .writes("radiance", radiance)
        .run(radiance);
    radiance
}
