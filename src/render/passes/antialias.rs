//! Adaptive anti-aliasing: finds the quads of four pixels that differ, and takes more samples between those pixels.
//! `shaders/live/quad.glsl` has the pattern of the samples.
//!
//! A sample casts a camera ray, and interpolates its lighting from the pixels around it. It casts a shadow ray or
//! a reflected ray only where those pixels disagree on one, or where it faces a light that none of them faces.

use super::{light::Lit, visibility::GBuffer};
use crate::{
    constants::{
        EDGE_OF_REFLECTION, EDGE_OF_SHADOW, EDGE_OF_SURFACE, QUAD_DISTANCE_LAYER, QUAD_SUBSAMPLES,
        SPEC_VARIANT,
    },
    gpu::Format,
    render::graph::{Graph, Image, extent},
    scene::ShaderFeatures,
};

/// The results of the earlier passes, from which the samples take their lighting.
#[derive(Clone, Copy)]
pub struct Pixels {
    pub gbuffer: GBuffer,
    pub lit: Lit,
    pub specular: Image,
}

/// Returns the samples as an array image, with a layer for each sample of a quad. One more layer marks the quads that
/// `antialias.comp` has queued again for shadow rays. For shafts and depth of field, the samples' distances follow.
pub fn add(graph: &mut Graph, features: ShaderFeatures, ray_starts: Image, pixels: Pixels) -> Image {
    let Pixels { gbuffer, lit: Lit { shaded, lighting, shadow_tints }, specular } = pixels;
    let distances = if features.shafts || features.depth_of_field { QUAD_SUBSAMPLES } else { 0 };
    let subsamples = graph.image_array(Format::R32Uint, QUAD_DISTANCE_LAYER + distances, extent::pixels);
    let [low_contrast, high_contrast, shadowed] = [QUAD_SUBSAMPLES / 2, QUAD_SUBSAMPLES, QUAD_SUBSAMPLES]
        .map(|subsamples| graph.queue(subsamples, extent::pixels));
    let reflective = graph.queue(QUAD_SUBSAMPLES, extent::only_if(features.is_shiny(), extent::pixels));
    graph.clear(subsamples);
    graph
        .pass("edges", shader!("edges"))
        .reads("geometry", gbuffer.geometry)
        .reads("shaded", shaded)
        .reads("specular", specular)
        .reads_lighting(lighting)
        .appends_to("low_contrast_quads", low_contrast)
        .appends_to("high_contrast_quads", high_contrast)
        .appends_to("shadow_quads", shadowed)
        .appends_to("specular_quads", reflective)
        .run(shaded);

    // The order matters: the two passes over surface edges can append to `shadowed`, so it is consumed after them.
    let edges =
        [(low_contrast, EDGE_OF_SURFACE), (high_contrast, EDGE_OF_SURFACE), (shadowed, EDGE_OF_SHADOW)];
    for (quads, edge) in
        edges.into_iter().chain(features.is_shiny().then_some((reflective, EDGE_OF_REFLECTION)))
    {
        graph
            .pass("antialias", shader!("antialias"))
            .constant(SPEC_VARIANT, edge)
            .reads("ray_starts", ray_starts)
            .reads("geometry", gbuffer.geometry)
            .reads("specular", specular)
            .reads_lighting(lighting)
            .reads("shadow_tints", shadow_tints)
            .writes("subsamples", subsamples)
            .appends_to("shadow_quads", shadowed)
            .run_queued(quads);
    }
    subsamples
}
