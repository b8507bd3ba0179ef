//! The `draft` quality, which traces and shades in one pass.

use super::beam::Beams;
use crate::{
    gpu::Format,
    render::graph::{Graph, Image, extent},
};

pub fn add(graph: &mut Graph, beams: Beams, radiance_sum: Image) -> Image {
    let radiance = graph.image(Format::Rgba16Float, extent::pixels);
    beams.trace(graph, "light", shader!("draft"), |pass| {
        pass.writes("radiance_sum", radiance_sum).writes("radiance", radiance)
    });
    radiance
}
