//! The `film` quality, a path tracer that follows each pixel's whole path in one pass.

use crate::{
    gpu::Format,
    render::graph::{Graph, Image, extent},
};

pub fn add(graph: &mut Graph, ray_starts: Image, radiance_sum: Image, denoise_sums: Image) -> Image {
    let radiance = graph.image(Format::Rgba16Float, extent::pixels);
    graph
        .pass("light", shader!("film"))
        .reads("ray_starts", ray_starts)
        .writes("radiance_sum", radiance_sum)
        .writes("radiance", radiance)
        .writes("denoise_sums", denoise_sums)
        .run(radiance);
    radiance
}
