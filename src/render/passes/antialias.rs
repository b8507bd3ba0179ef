//! Finds the quads of four pixels that differ, and takes more samples between them: see `shaders/live/quad.glsl`.
//!
//! A sample casts only the ray that its edge calls for: the camera's, one to a light, or a reflection's. It takes
//! all else from the pixels around it.

use super::{shadows::Lighting, visibility::GBuffer};
use crate::{
    constants::QUAD_SAMPLES,
    gpu::Format,
    render::graph::{Graph, Image, Pass, extent},
    scene::Needs,
};

/// What the passes before have found at each pixel.
#[derive(Clone, Copy)]
pub struct Pixels {
    pub gbuffer: GBuffer,
    pub lighting: Lighting,
    pub specular: Image,
    pub shaded: Image,
}

pub fn add(graph: &mut Graph, needs: Needs, starts: Image, pixels: Pixels) -> Image {
    let Pixels { gbuffer, lighting, specular, shaded } = pixels;
    let samples = graph.image_array(Format::R32Uint, QUAD_SAMPLES, extent::pixels);
    let [sharp, faint, shadowed] =
        [QUAD_SAMPLES, QUAD_SAMPLES / 2, QUAD_SAMPLES].map(|samples| graph.queue(samples, extent::pixels));
    let mirrored = graph.queue(QUAD_SAMPLES / 2, extent::only_if(needs.is_shiny(), extent::pixels));
    graph.clear(samples);
    graph
        .pass("edges", shader!("edges"))
        .reads("shaded", shaded)
        .reads("specular", specular)
        .reads("geometry", gbuffer.geometry)
        .reads_lighting(lighting)
        .appends_to("sharp_quads", sharp)
        .appends_to("faint_quads", faint)
        .appends_to("shadow_quads", shadowed)
        .appends_to("specular_quads", mirrored)
        .run(shaded);

    let mut sample = |shader, quads, declare: &dyn Fn(&mut Pass) -> &mut Pass| {
        let pass = graph.pass("antialias", shader).reads_lighting(lighting).writes("samples", samples);
        declare(pass).run_queued(quads);
    };
    for quads in [sharp, faint] {
        sample(shader!("antialias"), quads, &|pass| {
            pass.reads("starts", starts).reads("geometry", gbuffer.geometry).reads("specular", specular)
        });
    }
    sample(shader!("antialias_shadows"), shadowed, &|pass| {
        pass.reads_fragments(gbuffer).reads("specular", specular)
    });
    if needs.is_shiny() {
        sample(shader!("antialias_reflections"), mirrored, &|pass| {
            pass.reads_fragments(gbuffer).reads("hits", gbuffer.hits)
        });
    }
    samples
}
