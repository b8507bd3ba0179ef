//! Post-processing: tone maps and grades the radiance into the picture's sRGB bytes.

use crate::render::graph::{Graph, Image};

/// Without bloom, the shader still needs an image bound under that name, so it gets `radiance` and does not read it.
pub fn add(graph: &mut Graph, radiance: Image, bloom: Option<Image>, picture: Image) {
    graph
        .pass("grade", shader!("grade"))
        .reads("radiance", radiance)
        .reads("bloom", bloom.unwrap_or(radiance))
        .writes("picture", picture)
        .run(picture);
}
