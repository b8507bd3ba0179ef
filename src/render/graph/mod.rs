//! The render graph: a frame as a list of passes, each with the images and queues that it reads and writes.
//!
//! A graph is plain data, and is rebuilt for every sample. Barriers and the lifetimes of images are derived from it.

mod builder;
mod command_list;
pub mod extent;
mod imports;
mod pass;
mod pool;
mod resource;
mod schedule;

pub use self::{
    builder::Graph,
    command_list::{CommandList, PassPipeline},
    imports::{Import, Targets},
    pass::Pass,
    pool::TransientPool,
    resource::{Image, Queue},
};
