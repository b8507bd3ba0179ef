//! voxreel stores animated voxels compactly, and ray-traces them in Vulkan compute shaders without unpacking them.
//!
//! Its core is the Hyper Octree, a sparse voxel DAG whose subtrees are shared across space and across frames. Distance
//! fields, layered volumes and painted meshes stand beside it. Each is an [`Asset`].
//!
//! # Build, save and read an asset
//!
//! ```
//! use voxreel::{Asset, Cell};
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("tower.reel");
//!
//! // A tower that grows by a cell in each of its eight frames.
//! let tower = |height| (0..height).map(|y| Cell::new([0, y, 0], [255, 128, 0])).collect();
//! let frames: Vec<Vec<Cell>> = (1..=8).map(tower).collect();
//! Asset::from_cells(&frames, 12.0)?.save(&path)?;
//!
//! // This also imports MagicaVoxel files, meshes and volumes.
//! let asset = Asset::open(&path)?;
//! assert_eq!(asset.size(), [1.0, 8.0, 1.0]);
//! assert_eq!(asset.cells(2)?.count(), 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![cfg_attr(
    feature = "render",
    doc = r#"
# Render a frame

A [`Demo`] comes from a script, or puts one asset on a turntable. A [`Renderer`] draws any moment of it, with no window.

```
use voxreel::{Demo, Renderer, Settings};
# let folder = tempfile::tempdir()?;
# let path = folder.path().join("still.png");

let demo = Demo::open("scripts/ring.rhai")?;
let mut renderer = Renderer::new(&demo, &Settings::new(320, 180))?;
let picture = renderer.render(demo.duration() / 2.0)?;
assert_eq!(picture.pixels().len(), 320 * 180 * 4);
picture.save_png(&path)?;
# Ok::<(), Box<dyn std::error::Error>>(())
```"#
)]
//!
//! # Cargo features
//!
//! | Feature | Adds | Its API |
//! |---|---|---|
//! | none | The importers, the codecs and `.reel` files | [`Asset`], [`Cell`], [`LoadOptions`], [`Error`] |
//! | `render` | Scripts, and Vulkan off screen | `Demo`, `Renderer`, `Settings`, `Picture` |
//! | `cli`, the default | All of that, with the player, sound, video and the benchmark | `run` |
//!
//! # Conventions
//!
//! Space is right-handed with Y up, a voxel is one unit, times are seconds, and colours are sRGB. Every failure is an
//! [`Error`]. Warnings, such as of a missing texture, go to the [`log`] crate.

// Without `cli`, some of the crate's own items have no user. The full build reports those that are really dead.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod asset;
mod bitmap;
mod choice;
mod codec;
mod color;
mod errors;
mod export;
mod files;
mod generate;
mod geometry;
mod graphic;
mod import;
mod interrupt;
mod noise;
mod progress;
mod sky;
#[cfg(test)]
mod testing;

#[cfg(feature = "render")]
mod demo;
#[cfg(feature = "render")]
mod gpu;
#[cfg(feature = "render")]
mod music;
#[cfg(feature = "render")]
mod render;
#[cfg(feature = "render")]
mod rocket;
#[cfg(feature = "render")]
mod scene;
#[cfg(feature = "render")]
mod script;
#[cfg(feature = "render")]
mod shader_call;
#[cfg(feature = "render")]
mod timeline;
#[cfg(feature = "render")]
mod user_shader;

#[cfg(feature = "cli")]
mod bench;
#[cfg(feature = "cli")]
mod capture;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod player;
#[cfg(feature = "cli")]
mod window;

/// Generated from `shaders/constants.glsl`. Some are only for the shaders.
#[allow(dead_code)]
mod constants {
    include!(concat!(env!("OUT_DIR"), "/constants.rs"));
}

#[cfg(feature = "cli")]
pub use self::cli::run;
pub use self::{
    api::{Asset, Cell, Error, Result},
    asset::{Axis, Kind, LoadOptions},
    codec::mesh_colors::{Chroma, Mips},
    import::{orientation::Up, scalar::Scalar},
};
#[cfg(feature = "render")]
pub use self::{
    api::{Demo, Picture, Renderer, Settings},
    render::{Quality, View},
};
