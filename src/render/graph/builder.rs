//! Building a graph: declaring its resources and its passes.

use std::ops::Range;

use glam::UVec2;

use super::{
    imports::Import,
    pass::{Pass, Work},
    raster::{Draw, DrawProgram, Raster},
    resource::{Buffer, Image, Queue, ResourceDesc, Source},
};
use crate::{
    bitmap::Bitmap,
    constants::{DISPATCH_INVOCATIONS, QUEUE_HEADER_WORDS},
    gpu::{Format, ImageDesc, Shader},
};

/// No device needs a uniform block to be aligned to more bytes than this.
const STAGING_ALIGNMENT: usize = 256;

pub struct Graph {
    /// The size of the finished picture. Images are allocated for this size, so that a change of the render scale
    /// allocates nothing.
    full_size: UVec2,
    /// The resolution that is traced.
    size: UVec2,
    pub(super) resources: Vec<Source>,
    pub(super) passes: Vec<Pass>,
    /// The uniform blocks and the pixels that the passes need from the host.
    pub staged: Vec<u8>,
}

impl Graph {
    pub fn new(full_size: UVec2, size: UVec2) -> Self {
        Self { full_size, size, resources: Vec::new(), passes: Vec::new(), staged: Vec::new() }
    }

    /// Declares a transient image. `extent` gives its size from the picture's size.
    pub fn image(&mut self, format: Format, extent: impl Fn(UVec2) -> UVec2) -> Image {
        self.image_array(format, 1, extent)
    }

    pub fn image_array(&mut self, format: Format, layers: u32, extent: impl Fn(UVec2) -> UVec2) -> Image {
        let desc = ResourceDesc::Image(ImageDesc::storage(format, extent(self.full_size), layers));
        Image { id: self.add(Source::Transient(desc)), size: extent(self.size) }
    }

    /// Declares a transient image whose size does not follow the render scale, such as a texture.
    pub fn exact_image(&mut self, desc: ImageDesc) -> Image {
        Image { id: self.add(Source::Transient(ResourceDesc::Image(desc))), size: desc.size }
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
        self.import_sized(image, self.full_size)
    }

    pub fn import_sized(&mut self, image: Import, size: UVec2) -> Image {
        Image { id: self.add(Source::Imported(image)), size }
    }

    pub fn import_buffer(&mut self, buffer: Import) -> Buffer {
        Buffer { id: self.add(Source::Imported(buffer)) }
    }

    /// Adds a pass that clears the image to zero.
    pub fn clear(&mut self, image: Image) {
        self.clear_with_alpha(image, 0.0);
    }

    pub fn clear_with_alpha(&mut self, image: Image, alpha: f32) {
        self.passes.push(Pass::transfer(Work::Clear(image, alpha), image.id));
    }

    /// Makes the passes that follow wait for all earlier ones.
    pub fn barrier(&mut self) {
        self.passes.push(Pass::new(Work::Barrier));
    }

    /// Copies one image to another of its size, upside down if it `flips`. Its time is reported under `name`.
    pub fn blit(&mut self, name: &'static str, from: Image, to: Image, flips: bool) {
        self.passes.push(Pass::raster(name, Raster::Blit { from, to, flips }));
    }

    /// Fills a texture of the bitmap's size.
    pub fn upload(&mut self, name: &'static str, bitmap: &Bitmap, to: Image) {
        let offset = self.stage(&Vec::from_iter(bitmap.rows_from_bottom()).concat()).start;
        self.passes.push(Pass::raster(name, Raster::Upload { offset, to }));
    }

    pub fn generate_mips(&mut self, name: &'static str, texture: Image) {
        self.passes.push(Pass::raster(name, Raster::GenerateMips(texture)));
    }

    pub fn draw(&mut self, name: &'static str, draw: Draw, uniforms: &[u8]) {
        let uniforms = self.stage(uniforms);
        self.passes.push(Pass::raster(name, Raster::Draw(draw, uniforms)));
    }

    /// Adds a compute pass. Its time is reported under `name`, which several passes can share.
    pub fn pass(&mut self, name: &'static str, shader: Shader) -> &mut Pass {
        self.passes.push_mut(Pass::compute(name, shader))
    }

    /// Lists each compute pass's shader, with the specialisation constants that are set for that pass alone.
    pub fn shaders(&self) -> impl Iterator<Item = (Shader, &[(u32, u32)])> {
        self.passes.iter().filter_map(Pass::shader)
    }

    /// Lists each draw's program.
    pub fn draws(&self) -> impl Iterator<Item = &DrawProgram> {
        self.passes.iter().filter_map(|pass| match &pass.work {
            Work::Raster { raster: Raster::Draw(draw, _), .. } => Some(&draw.program),
            _ => None,
        })
    }

    fn stage(&mut self, bytes: &[u8]) -> Range<usize> {
        let start = self.staged.len().next_multiple_of(STAGING_ALIGNMENT);
        self.staged.resize(start, 0);
        self.staged.extend(bytes);
        start..self.staged.len()
    }

    fn add(&mut self, source: Source) -> usize {
        self.resources.push(source);
        self.resources.len() - 1
    }
}
