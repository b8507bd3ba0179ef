//! voxreel plays scripted 3D demos, ray-traced in Vulkan compute shaders straight from compressed data.
//!
//! Its interface is the command line and the script language. `docs/architecture.md` maps the source.

mod asset;
mod bench;
mod bitmap;
mod capture;
mod choice;
mod cli;
mod codec;
mod color;
mod demo;
mod export;
mod files;
mod generate;
mod geometry;
mod gpu;
mod graphic;
mod import;
mod interrupt;
mod music;
mod noise;
mod player;
mod progress;
mod render;
mod rocket;
mod scene;
mod script;
#[cfg(test)]
mod testing;
mod timeline;
mod window;

/// Generated from `shaders/constants.glsl`. Some are only for the shaders.
#[allow(dead_code)]
mod constants {
    include!(concat!(env!("OUT_DIR"), "/constants.rs"));
}

pub use cli::run;
