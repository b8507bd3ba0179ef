//! Draws a sky shader's maps, and makes from them the tables that `src/sky/` makes from a picture.

use glam::UVec2;

use super::{GraphOptions, UserShaders, call::Call};
use crate::{
    constants::{SKY_LIGHTING_HEIGHT, SKY_SMALL_HEIGHT, SKY_SMALL_WIDTH, TILE},
    gpu::Shader,
    render::{
        graph::{Graph, Import},
        settings::Quality,
    },
};

const NAME: &str = "sky";

/// Without a scene, it adds every compute pass, so that those can be compiled ahead.
pub fn add(graph: &mut Graph, options: &GraphOptions) {
    if options.user.is_some_and(|user| user.scene.sky_shader.is_none()) {
        return;
    }
    if let Some(user) = options.user {
        draw_maps(graph, user, options.size);
    }
    let assets = graph.import_buffer(Import::Assets);
    if options.user.is_none_or(|user| user.sky.light.is_some()) {
        let mut fill = |shader: Shader, points| {
            graph.pass(NAME, shader).writes_buffer("assets", assets).run_within(UVec2::ZERO, points, &());
        };
        let small_map = UVec2::new(SKY_SMALL_WIDTH, SKY_SMALL_HEIGHT);
        fill(shader!("sky_ambient"), small_map);
        fill(shader!("sky_irradiance"), small_map);
        if options.settings.quality == Quality::Film {
            fill(shader!("sky_columns"), UVec2::new(TILE, SKY_LIGHTING_HEIGHT / TILE));
            fill(shader!("sky_rows"), UVec2::ONE);
        }
    }
    // The passes read the tables and the uniforms through the scene's set, of which the graph knows nothing.
    graph.barrier();
    let uniforms = graph.import_buffer(Import::Uniforms);
    let colors_fog = u32::from(options.user.is_some_and(|user| user.scene.look.fog.color.is_none()));
    let pass = graph.pass(NAME, shader!("sky_uniforms")).writes_buffer("uniforms", uniforms);
    pass.run_within(UVec2::ZERO, UVec2::ONE, &colors_fog);
    graph.barrier();
}

fn draw_maps(graph: &mut Graph, UserShaders { shaders, scene, sky, .. }: UserShaders, traced_size: UVec2) {
    let Some(call) = &scene.sky_shader else { return };
    let mut draw = |map, size, view| {
        let map = graph.import_sized(map, size);
        // A fragment that the shader discards is black.
        graph.clear(map);
        Call { view, ..Call::new(NAME, shaders, call) }.add(graph, map);
        map
    };
    if let Some(size) = sky.panorama {
        draw(Import::SkyPanorama, size, None);
    }
    if sky.view.is_some() {
        draw(Import::SkyView, traced_size, sky.view);
    }
    if let Some(size) = sky.light {
        let light = draw(Import::SkyLight, size, None);
        graph.generate_mips(NAME, light);
    }
}
