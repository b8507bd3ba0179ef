//! Finds the depth and the normal at each pixel, for the effects and the transitions that read them.

use glam::UVec2;

use super::visibility::GBuffer;
use crate::{
    gpu::{Format, ImageDesc},
    render::graph::{Graph, Image},
};

/// `shaders/surfaces.glsl` has the contents of the images.
#[derive(Clone, Copy)]
pub struct Surfaces {
    pub depth: Image,
    pub normal: Image,
}

/// `size` is that of the finished picture. Without a G-buffer, it casts camera rays of its own.
pub fn add(graph: &mut Graph, gbuffer: Option<GBuffer>, ray_starts: Image, size: UVec2) -> Surfaces {
    let [depth, normal] = [Format::Rgba32Float, Format::Rgba16Float]
        .map(|format| graph.exact_image(ImageDesc::storage(format, size, 1)));
    let pass = match gbuffer {
        Some(gbuffer) => graph.pass("surfaces", shader!("surfaces_copy")).reads("geometry", gbuffer.geometry),
        None => graph.pass("surfaces", shader!("surfaces_trace")).reads("ray_starts", ray_starts),
    };
    pass.writes("depths", depth).writes("normals", normal).run(depth);
    Surfaces { depth, normal }
}
