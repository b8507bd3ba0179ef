//! Finds the quads of four pixels that differ, and takes more samples between them: see `shaders/live/quad.glsl`.
//!
//! A sample casts the camera's ray, and takes its light from the pixels around it. It casts a shadow ray or a
//! mirrored one only where they differ in that, or where it faces a light that none of them does.

use super::{light::Lit, visibility::GBuffer};
use crate::{
    constants::{EDGE_OF_REFLECTION, EDGE_OF_SHADOW, EDGE_OF_SURFACE, QUAD_SAMPLES, SPEC_VARIANT},
    gpu::Format,
    render::graph::{Graph, Image, extent},
    scene::ShaderFeatures,
};

/// What the passes before have found at each pixel.
#[derive(Clone, Copy)]
pub struct Pixels {
    pub gbuffer: GBuffer,
    pub lit: Lit,
    pub specular: Image,
}

pub fn add(graph: &mut Graph, features: ShaderFeatures, starts: Image, pixels: Pixels) -> Image {
    let Pixels { gbuffer, lit: Lit { shaded, lighting, tints }, specular } = pixels;
    let samples = graph.image_array(Format::R32Uint, QUAD_SAMPLES + 1, extent::pixels);
    let [faint, sharp, shadowed] =
        [QUAD_SAMPLES / 2, QUAD_SAMPLES, QUAD_SAMPLES].map(|samples| graph.queue(samples, extent::pixels));
    let mirrored = graph.queue(QUAD_SAMPLES, extent::only_if(features.is_shiny(), extent::pixels));
    graph.clear(samples);
    graph
        .pass("edges", shader!("edges"))
        .reads("shaded", shaded)
        .reads("specular", specular)
        .reads_lighting(lighting)
        .appends_to("faint_quads", faint)
        .appends_to("sharp_quads", sharp)
        .appends_to("shadow_quads", shadowed)
        .appends_to("specular_quads", mirrored)
        .run(shaded);

    let edges = [(faint, EDGE_OF_SURFACE), (sharp, EDGE_OF_SURFACE), (shadowed, EDGE_OF_SHADOW)];
    for (quads, edge) in
        edges.into_iter().chain(features.is_shiny().then_some((mirrored, EDGE_OF_REFLECTION)))
    {
        graph
            .pass("antialias", shader!("antialias"))
            .constant(SPEC_VARIANT, edge)
            .reads("starts", starts)
            .reads("geometry", gbuffer.geometry)
            .reads("specular", specular)
            .reads_lighting(lighting)
            .reads("tints", tints)
            .writes("samples", samples)
            .appends_to("shadow_quads", shadowed)
            .run_queued(quads);
    }
    samples
}
