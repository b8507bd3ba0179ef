//! The render graph: a frame as a list of passes, each with the images and queues that it reads and writes.
//!
//! A graph is plain data, and is rebuilt for every sample. Barriers and the lifetimes of images are derived from it.

mod backing;
mod builder;
mod command;
mod command_list;
pub mod extent;
mod imports;
mod pass;
mod pool;
mod raster;
mod resource;
mod schedule;

pub use self::{
    backing::{Backing, GraphPipelines, PassPipeline},
    builder::Graph,
    command_list::CommandList,
    imports::{Import, Imports, Targets},
    pass::Pass,
    pool::TransientPool,
    raster::{Draw, DrawProgram},
    resource::{Image, Queue},
};
