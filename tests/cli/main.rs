//! The `voxreel` command, run as a user runs it.

mod bench;
#[cfg(unix)]
mod capture;
mod commands;
mod corpus;
mod docs;
mod kinds;
mod layering;
mod light;
mod packing;
mod scripts;
mod shipping;
mod support;
mod video;
#[cfg(target_os = "linux")]
mod window;
