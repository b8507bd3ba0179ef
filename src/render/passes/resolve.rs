//! Filters the anti-aliasing samples into the pixels. A picture that accumulates several runs of the graph has no
//! such samples, and this pass then adds the run's radiance to their sum and gives the mean so far.

use crate::{
    gpu::Format,
    render::graph::{Graph, Image, extent},
};

pub fn add(graph: &mut Graph, shaded: Image, subsamples: Option<Image>, radiance_sum: Image) -> Image {
    // The shader needs an array image bound, even when it reads none. Two layers are the fewest that make an array.
    let subsamples = subsamples
        .unwrap_or_else(|| graph.image_array(Format::R32Uint, 2, extent::only_if(false, extent::pixels)));
    let radiance = graph.image(Format::Rgba16Float, extent::pixels);
    graph
        .pass("resolve", shader!("resolve"))
        .reads("shaded", shaded)
        .reads("subsamples", subsamples)
        .writes("radiance_sum", radiance_sum)
        .writes("radiance", radiance)
        .run(radiance);
    radiance
}
