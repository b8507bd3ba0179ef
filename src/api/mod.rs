//! The public API. Its types wrap the crate's own, so that those can change while callers' code keeps working.

mod asset;
#[cfg(feature = "render")]
mod demo;
mod error;
#[cfg(feature = "render")]
mod renderer;

pub use self::{
    asset::{Asset, Cell},
    error::{Error, Result},
};
#[cfg(feature = "render")]
pub use self::{
    demo::Demo,
    renderer::{Picture, Renderer, Settings},
};
