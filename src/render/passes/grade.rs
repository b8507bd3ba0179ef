//! Post-processing: tone maps and grades the radiance into the picture's sRGB bytes.

use crate::render::graph::{Graph, Image};

pub fn add(graph: &mut Graph, radiance: Image, bloom: Option<Image>, picture: Image) {
    graph
        .pass("grade", shader!("grade"))
        .reads("radiance", radiance)
        .reads("bloom", bloom.unwrap_or(radiance))
        .writes("picture", picture)
        .run(picture);
}
