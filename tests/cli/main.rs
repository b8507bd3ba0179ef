//! The `voxreel` command, run as a user runs it.

mod bench;
#[cfg(unix)]
mod capture;
mod catcher;
mod commands;
mod corpus;
mod denoise;
mod docs;
mod effects;
mod exr;
mod fog;
mod gloss;
mod glow;
#[path = "../../src/testing/glowing_vox.rs"]
mod glowing_vox;
mod kinds;
mod layering;
mod lens;
mod light;
#[cfg(target_os = "linux")]
mod limits;
mod live;
mod notices;
mod packing;
mod released;
mod scripts;
mod sequences;
mod shipping;
mod sky;
mod sky_shaders;
mod streaming;
mod support;
#[cfg(target_os = "linux")]
mod swiftshader;
mod transitions;
mod video;
#[cfg(target_os = "linux")]
mod window;
