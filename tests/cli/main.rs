//! The `voxreel` command, run as a user runs it.

mod commands;
mod corpus;
mod packing;
mod support;
#[cfg(target_os = "linux")]
mod window;
