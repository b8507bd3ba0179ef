//! One pass of the graph: a shader, the resources that it reads and writes, and the points that it runs on.

use bytemuck::Pod;
use glam::UVec2;

use super::{
    raster::Raster,
    resource::{Buffer, Image, Queue},
};
use crate::gpu::Shader;

pub struct Pass {
    pub(super) work: Work,
    pub(super) accesses: Vec<Access>,
    pub(super) constants: Vec<(u32, u32)>,
    /// The runs of the shader, each with its push constants. A run finishes before the next begins.
    pub(super) runs: Vec<(Domain, Vec<u8>)>,
}

pub(super) enum Work {
    Compute {
        name: &'static str,
        shader: Shader,
    },
    Raster {
        name: &'static str,
        raster: Raster,
    },
    /// Clears an image to black with this alpha.
    Clear(Image, f32),
    Barrier,
    /// Empties a queue.
    ResetQueue(Queue),
}

/// A pass's use of one resource.
#[derive(Clone, Copy)]
pub(super) struct Access {
    /// The resource's name in the shader.
    pub name: &'static str,
    pub resource: usize,
    pub is_write: bool,
}

/// The points that a run covers: a rectangle, or the contents of a queue.
#[derive(Clone, Copy)]
pub(super) enum Domain {
    Grid { first: UVec2, end: UVec2 },
    Queued(Queue),
}

impl Pass {
    pub(super) fn compute(name: &'static str, shader: Shader) -> Self {
        Self::new(Work::Compute { name, shader })
    }

    pub(super) fn transfer(work: Work, resource: usize) -> Self {
        Self { accesses: vec![Access { name: "", resource, is_write: true }], ..Self::new(work) }
    }

    pub(super) fn raster(name: &'static str, raster: Raster) -> Self {
        let (read, written) = raster.images();
        let mut pass = Self::transfer(Work::Raster { name, raster }, written.id);
        read.into_iter().for_each(|image| _ = pass.reads("", image));
        pass
    }

    /// Binds an image that the shader declares as an `INPUT`.
    pub fn reads(&mut self, name: &'static str, image: Image) -> &mut Self {
        self.access(name, image.id, false)
    }

    /// Binds an image that the shader declares as an `OUTPUT`. The shader may read it too.
    pub fn writes(&mut self, name: &'static str, image: Image) -> &mut Self {
        self.access(name, image.id, true)
    }

    pub fn reads_buffer(&mut self, name: &'static str, buffer: Buffer) -> &mut Self {
        self.access(name, buffer.id, false)
    }

    pub fn writes_buffer(&mut self, name: &'static str, buffer: Buffer) -> &mut Self {
        self.access(name, buffer.id, true)
    }

    pub fn appends_to(&mut self, name: &'static str, queue: Queue) -> &mut Self {
        self.access(name, queue.buffer.id, true)
    }

    /// Sets a specialisation constant for this pass alone.
    pub fn constant(&mut self, id: u32, value: impl Into<u32>) -> &mut Self {
        self.constants.push((id, value.into()));
        self
    }

    /// Runs an invocation for each texel of `image`.
    pub fn run(&mut self, image: Image) {
        self.run_with(image, &());
    }

    /// Like [`Self::run`], with values for the shader's `PARAMETERS`.
    pub fn run_with(&mut self, image: Image, parameters: &impl Pod) {
        self.run_within(UVec2::ZERO, image.size, parameters);
    }

    /// Runs an invocation for each point from `first` up to `end`. This can be called several times, and each
    /// run sees what the earlier ones wrote.
    pub fn run_within(&mut self, first: UVec2, end: UVec2, parameters: &impl Pod) {
        self.runs.push((Domain::Grid { first, end }, bytemuck::bytes_of(parameters).into()));
    }

    /// Runs the shader for each point in `queue`, which it binds under the name `queued`.
    pub fn run_queued(&mut self, queue: Queue) {
        self.run_queued_with(queue, &());
    }

    /// Like [`Self::run_queued`], with values for the shader's `PARAMETERS`.
    pub fn run_queued_with(&mut self, queue: Queue, parameters: &impl Pod) {
        self.reads_queue(queue).runs.push((Domain::Queued(queue), bytemuck::bytes_of(parameters).into()));
    }

    /// Only binds `queued`, for a shader of which another variant runs over a queue.
    pub fn reads_queue(&mut self, queue: Queue) -> &mut Self {
        self.reads_buffer("queued", queue.buffer)
    }

    pub(super) fn shader(&self) -> Option<(Shader, &[(u32, u32)])> {
        let Work::Compute { shader, .. } = self.work else { return None };
        Some((shader, &self.constants))
    }

    pub(super) fn new(work: Work) -> Self {
        Self { work, accesses: Vec::new(), constants: Vec::new(), runs: Vec::new() }
    }

    fn access(&mut self, name: &'static str, resource: usize, is_write: bool) -> &mut Self {
        self.accesses.push(Access { name, resource, is_write });
        self
    }
}
