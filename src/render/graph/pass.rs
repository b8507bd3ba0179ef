//! One pass: a shader, what it reads and writes, and where it runs.

use bytemuck::Pod;
use glam::UVec2;

use super::{Buffer, Image, Queue};
use crate::gpu::Shader;

pub struct Pass {
    pub(super) work: Work,
    pub(super) accesses: Vec<Access>,
    pub(super) constants: Vec<(u32, u32)>,
    /// Each is finished before the next begins.
    pub(super) draws: Vec<(Domain, Vec<u8>)>,
}

#[derive(Clone, Copy)]
pub(super) enum Work {
    Compute { name: &'static str, shader: Shader },
    Clear,
    Empty(Queue),
}

#[derive(Clone, Copy)]
pub(super) struct Access {
    /// What the shader calls it.
    pub name: &'static str,
    pub resource: usize,
    pub is_write: bool,
}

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

    /// An `INPUT` of the shader.
    pub fn reads(&mut self, name: &'static str, image: Image) -> &mut Self {
        self.access(name, image.id, false)
    }

    /// An `OUTPUT` of the shader, which it may read too.
    pub fn writes(&mut self, name: &'static str, image: Image) -> &mut Self {
        self.access(name, image.id, true)
    }

    pub fn reads_buffer(&mut self, name: &'static str, buffer: Buffer) -> &mut Self {
        self.access(name, buffer.id, false)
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

    /// The same, with the shader's `PARAMETERS`.
    pub fn run_with(&mut self, image: Image, parameters: &impl Pod) {
        self.run_within(UVec2::ZERO, image.size, parameters);
    }

    /// The same for a rectangle. It can be called again, and each run sees what those before it wrote.
    pub fn run_within(&mut self, first: UVec2, end: UVec2, parameters: &impl Pod) {
        self.draws.push((Domain::Grid { first, end }, bytemuck::bytes_of(parameters).into()));
    }

    /// Runs for each point of the queue, which the shader calls `queued`.
    pub fn run_queued(&mut self, queue: Queue) {
        self.reads_buffer("queued", queue.buffer).draws.push((Domain::Queued(queue), Vec::new()));
    }

    pub(super) fn shader(&self) -> Option<(Shader, &[(u32, u32)])> {
        let Work::Compute { shader, .. } = self.work else { return None };
        Some((shader, &self.constants))
    }

    fn new(work: Work) -> Self {
        Self { work, accesses: Vec::new(), constants: Vec::new(), draws: Vec::new() }
    }

    fn access(&mut self, name: &'static str, resource: usize, is_write: bool) -> &mut Self {
        self.accesses.push(Access { name, resource, is_write });
        self
    }
}
