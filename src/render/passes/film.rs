//! `film`, which follows each pixel's whole path in one pass.

use crate::{
    gpu::Format,
    render::graph::{Graph, Image, extent},
};

pub fn add(graph: &mut Graph, starts: Image, sum: Image) -> Image {
    let radiance = graph.image(Format::Rgba16Float, extent::pixels);
    graph
        .pass("light", shader!("film"))
        .reads("starts", starts)
        .writes("radiance_sum", sum)
        .writes("radiance", radiance)
        .run(radiance);
    radiance
}
