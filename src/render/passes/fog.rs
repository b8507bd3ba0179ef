//! Light shafts in `live`: casts shadow rays from the fog on the coarse grid, filters the results, and adds the lit fog
//! to the pixels and to the anti-aliasing samples. See `shaders/fog/grid.glsl`.

use bytemuck::Pod;
use glam::{IVec2, UVec2};

use super::visibility::GBuffer;
use crate::{
    constants::{AMBIENT_PERIOD, TILE},
    gpu::{Format, Shader},
    render::graph::{Graph, Image, extent},
};

/// Adds the shafts to `shaded`, and returns an image of them alone.
pub fn add(graph: &mut Graph, GBuffer { geometry, .. }: GBuffer, shaded: Image) -> Image {
    let unshadowed = graph.image(Format::Rgba16Float, extent::half);
    let mut shadows = graph.image(Format::Rgba32Uint, extent::half);
    graph
        .pass("fog", shader!("fog_march"))
        .reads("geometry", geometry)
        .writes("unshadowed_fog", unshadowed)
        .writes("out_fog_shadows", shadows)
        .run_within(UVec2::ZERO, shadows.size.map(|side| side.next_multiple_of(TILE * AMBIENT_PERIOD)), &());
    for stride in [IVec2::X, IVec2::Y] {
        shadows = filter(graph, shader!("fog_blur"), shadows, &stride);
    }
    for step in 0..2_i32 {
        shadows = filter(graph, shader!("fog_widen"), shadows, &step);
    }
    let shafts = graph.image(Format::Rgba16Float, extent::pixels);
    graph
        .pass("fog", shader!("fog_apply"))
        .reads("geometry", geometry)
        .reads("fog_shadows", shadows)
        .reads("unshadowed_fog", unshadowed)
        .writes("shaded", shaded)
        .writes("shafts", shafts)
        .run(shafts);
    shafts
}

pub fn add_to_subsamples(graph: &mut Graph, shafts: Image, subsamples: Image) {
    let pass = graph.pass("fog", shader!("fog_subsamples"));
    pass.reads("shafts", shafts).writes("subsamples", subsamples).run(shafts);
}

fn filter(graph: &mut Graph, shader: Shader, source: Image, parameters: &impl Pod) -> Image {
    let filtered = graph.image(Format::Rgba32Uint, extent::half);
    let pass = graph.pass("fog", shader);
    pass.reads("fog_shadows", source).writes("out_fog_shadows", filtered).run_with(filtered, parameters);
    filtered
}
