//! Rendering a scene to a picture.
//!
//! [`Renderer`] is the entry point. To follow a frame, start at `SampleRenderer::submit` in `sample/mod.rs`, which
//! lists the steps on the CPU, and then read `passes/mod.rs`, which lists the passes on the GPU.

mod asset_entry;
mod assets;
mod budget;
mod bvh;
mod cost;
mod disk_cache;
mod emitters;
mod exposure;
mod graph;
mod graphics;
mod instance_params;
mod instances;
mod passes;
mod pipelines;
mod records;
mod renderer;
mod sample;
mod scene_buffers;
mod settings;
mod sky;
mod sky_maps;
mod slot;
mod statistics;
mod stream;
#[cfg(test)]
mod tests;
mod uniforms;
mod user_shaders;

pub use self::{
    budget::pack_ahead,
    cost::Cost,
    exposure::Exposure,
    graphics::HudItem,
    renderer::Renderer,
    settings::{Quality, Settings, View},
    statistics::shader_statistics,
    stream::{LatePages, LoadError},
};
