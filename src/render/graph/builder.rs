//! Building a graph: declaring its resources and its passes.

use glam::UVec2;

use super::{
    imports::Import,
    pass::{Pass, Work},
    resource::{Buffer, Image, Queue, ResourceDesc, Source},
};
use crate::{
    constants::{DISPATCH_INVOCATIONS, QUEUE_HEADER_WORDS},
    gpu::{Format, ImageDesc, Shader},
};

pub struct Graph {
    /// The size of the finished picture. Images are allocated for this size, so that a change of the render scale
    /// allocates nothing.
    full_size: UVec2,
    /// The resolution that is traced.
    size: UVec2,
    pub(super) resources: Vec<Source>,
    pub(super) passes: Vec<Pass>,
}

impl Graph {
    pub fn new(full_size: UVec2, size: UVec2) -> Self {
        Self { full_size, size, resources: Vec::new(), passes: Vec::new() }
    }

    /// Declares a transient image. `extent` gives its size from the picture's size.
    pub fn image(&mut self, format: Format, extent: impl Fn(UVec2) -> UVec2) -> Image {
        self.image_array(format, 1, extent)
    }

    pub fn image_array(&mut self, format: Format, layers: u32, extent: impl Fn(UVec2) -> UVec2) -> Image {
        let desc = ResourceDesc::Image(ImageDesc { format, size: extent(self.full_size), layers });
        Image { id: self.add(Source::Transient(desc)), size: extent(self.size) }
    }

    /// Declares an empty queue that can hold every point of `extent`. The pass that consumes it runs `invocations`
    /// times for each point.
    pub fn queue(&mut self, invocations: u32, extent: impl Fn(UVec2) -> UVec2) -> Queue {
        let points = |size| u64::from(extent(size).x) * u64::from(extent(size).y);
        let desc = ResourceDesc::Buffer(4 * (u64::from(QUEUE_HEADER_WORDS) + points(self.full_size)));
        let dispatches =
            (points(self.size) * u64::from(invocations)).div_ceil(DISPATCH_INVOCATIONS.into()) as u32;
        let queue =
            Queue { buffer: Buffer { id: self.add(Source::Transient(desc)) }, invocations, dispatches };
        self.passes.push(Pass::transfer(Work::ResetQueue(queue), queue.buffer.id));
        queue
    }

    pub fn import(&mut self, image: Import) -> Image {
        Image { id: self.add(Source::Imported(image)), size: self.full_size }
    }

    pub fn import_buffer(&mut self, buffer: Import) -> Buffer {
        Buffer { id: self.add(Source::Imported(buffer)) }
    }

    /// Adds a pass that clears the image to zero.
    pub fn clear(&mut self, image: Image) {
        self.passes.push(Pass::transfer(Work::Clear, image.id));
    }

    /// Adds a compute pass. Its time is reported under `name`, which several passes can share.
    pub fn pass(&mut self, name: &'static str, shader: Shader) -> &mut Pass {
        self.passes.push_mut(Pass::compute(name, shader))
    }

    /// Lists each compute pass's shader, with the specialisation constants that are set for that pass alone.
    pub fn shaders(&self) -> impl Iterator<Item = (Shader, &[(u32, u32)])> {
        self.passes.iter().filter_map(Pass::shader)
    }

    fn add(&mut self, source: Source) -> usize {
        self.resources.push(source);
        self.resources.len() - 1
    }
}
