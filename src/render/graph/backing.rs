//! The GPU objects behind one graph's handles.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{
    builder::Graph,
    imports::Imports,
    pool::TransientPool,
    resource::{self, Source},
};
use crate::{
    gpu::{Bindings, Buffer, Image, Pipeline, Resource, Sampler, ShaderInterface},
    scene::Sampling,
};

/// A pass's pipeline, with the resources that its shader expects.
#[derive(Clone)]
pub struct PassPipeline {
    pub pipeline: Rc<Pipeline>,
    pub interface: Rc<ShaderInterface>,
}

/// A pipeline for each of a graph's compute shaders, and one for each of its draws.
pub struct GraphPipelines {
    pub compute: Vec<PassPipeline>,
    pub draws: Vec<Rc<Pipeline>>,
}

pub struct Backing<'a> {
    pub imports: Imports<'a>,
    pub pool: &'a TransientPool,
    /// What the pool has reserved for the graph.
    pub allocations: &'a [Option<usize>],
    pub pipelines: &'a GraphPipelines,
    pub bindings: &'a Bindings,
    pub samplers: &'a FxHashMap<Sampling, Sampler>,
    /// It holds the graph's staged bytes.
    pub staged: &'a Buffer,
}

impl<'a> Backing<'a> {
    pub(super) fn resource(&self, graph: &Graph, id: usize) -> Resource<'a> {
        match graph.resources[id] {
            Source::Imported(import) => self.imports.resolve(import),
            Source::Transient(_) => self.pool.resource(self.allocations[id].expect("a pass uses it")),
        }
    }

    pub(super) fn image(&self, graph: &Graph, image: resource::Image) -> &'a Image {
        let Resource::Image(image) = self.resource(graph, image.id) else {
            unreachable!("handles have the kind of their resource")
        };
        image
    }
}
