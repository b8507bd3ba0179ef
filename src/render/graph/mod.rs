//! The render graph: a frame as a list of passes, each with the images and queues that it reads and writes.
//!
//! A graph is plain data, built anew for each submission. Barriers and image lifetimes follow from it.

mod imports;
mod pass;
mod plan;
mod pool;
mod schedule;

use glam::UVec2;

pub use self::{
    imports::{Import, Targets},
    pass::Pass,
    plan::Plan,
    pool::Pool,
};
use self::{pass::Work, pool::Shape};
use crate::{
    constants::{DISPATCH_INVOCATIONS, QUEUE_HEADER_WORDS},
    gpu::{Format, ImageDesc, Shader},
};

pub struct Graph {
    /// Of the finished picture. Images are allocated for it, so that a change of scale allocates nothing.
    full_size: UVec2,
    /// Of what is traced.
    size: UVec2,
    resources: Vec<Source>,
    passes: Vec<Pass>,
}

enum Source {
    /// It lives from its first pass to its last, and may share memory with others.
    Transient(Shape),
    Imported(Import),
}

#[derive(Clone, Copy)]
pub struct Image {
    id: usize,
    /// Of the part that is in use.
    pub size: UVec2,
}

#[derive(Clone, Copy)]
pub struct Buffer {
    id: usize,
}

/// A list of points that one pass leaves for another: see `shaders/queue.glsl`.
#[derive(Clone, Copy)]
pub struct Queue {
    buffer: Buffer,
    /// For each of its points.
    invocations: u32,
    /// How many its consumer takes when it is full.
    dispatches: u32,
}

impl Graph {
    pub fn new(full_size: UVec2, size: UVec2) -> Self {
        Self { full_size, size, resources: Vec::new(), passes: Vec::new() }
    }

    /// `extent` gives its size for a picture's.
    pub fn image(&mut self, format: Format, extent: impl Fn(UVec2) -> UVec2) -> Image {
        self.image_array(format, 1, extent)
    }

    pub fn image_array(&mut self, format: Format, layers: u32, extent: impl Fn(UVec2) -> UVec2) -> Image {
        let shape = Shape::Image(ImageDesc { format, size: extent(self.full_size), layers });
        Image { id: self.add(Source::Transient(shape)), size: extent(self.size) }
    }

    /// It has room for the points of `extent`, each of which its consumer gives `invocations`.
    pub fn queue(&mut self, invocations: u32, extent: impl Fn(UVec2) -> UVec2) -> Queue {
        let points = |size| u64::from(extent(size).x) * u64::from(extent(size).y);
        let shape = Shape::Buffer(4 * (u64::from(QUEUE_HEADER_WORDS) + points(self.full_size)));
        let dispatches =
            (points(self.size) * u64::from(invocations)).div_ceil(DISPATCH_INVOCATIONS.into()) as u32;
        let queue =
            Queue { buffer: Buffer { id: self.add(Source::Transient(shape)) }, invocations, dispatches };
        self.passes.push(Pass::transfer(Work::Empty(queue), queue.buffer.id));
        queue
    }

    pub fn import(&mut self, image: Import) -> Image {
        Image { id: self.add(Source::Imported(image)), size: self.full_size }
    }

    pub fn import_buffer(&mut self, buffer: Import) -> Buffer {
        Buffer { id: self.add(Source::Imported(buffer)) }
    }

    /// Sets it to zeros.
    pub fn clear(&mut self, image: Image) {
        self.passes.push(Pass::transfer(Work::Clear, image.id));
    }

    /// Its time is reported under `name`, which passes can share.
    pub fn pass(&mut self, name: &'static str, shader: Shader) -> &mut Pass {
        self.passes.push_mut(Pass::compute(name, shader))
    }

    /// Each pass's shader, with the constants that only that pass sets.
    pub fn shaders(&self) -> impl Iterator<Item = (Shader, &[(u32, u32)])> {
        self.passes.iter().filter_map(Pass::shader)
    }

    fn add(&mut self, source: Source) -> usize {
        self.resources.push(source);
        self.resources.len() - 1
    }
}

/// Extents of images and queues.
pub mod extent {
    use glam::UVec2;

    use crate::constants::TILE;

    pub fn pixels(size: UVec2) -> UVec2 {
        size
    }

    pub fn half(size: UVec2) -> UVec2 {
        size.map(|side| side.div_ceil(2))
    }

    pub fn tiles(size: UVec2) -> UVec2 {
        size.map(|side| side.div_ceil(TILE))
    }

    /// A shader that is specialised to leave an image alone still needs one bound, so that is a single texel.
    pub fn only_if(is_used: bool, extent: fn(UVec2) -> UVec2) -> impl Fn(UVec2) -> UVec2 {
        move |size| if is_used { extent(size) } else { UVec2::ONE }
    }
}
