//! The memory behind a graph's transient images and queues. It is kept from frame to frame.

use std::rc::Rc;

use anyhow::{Result, ensure};
use indicatif::HumanBytes;

use super::{Graph, Source, schedule};
use crate::gpu::{Buffer, BufferUse, Device, Image, ImageDesc, Resource};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Image(ImageDesc),
    /// In bytes.
    Buffer(u64),
}

enum Allocation {
    Image(Image),
    Buffer(Buffer),
}

pub struct Pool {
    device: Rc<Device>,
    shapes: Vec<Shape>,
    allocations: Vec<Allocation>,
}

impl Pool {
    pub fn new(device: &Rc<Device>) -> Self {
        Self { device: device.clone(), shapes: Vec::new(), allocations: Vec::new() }
    }

    /// Allocates what the graph lacks, and returns the place of each transient resource in the pool.
    pub fn reserve(&mut self, graph: &Graph) -> Result<Vec<Option<usize>>> {
        let shape = |source: &Source| if let Source::Transient(shape) = source { Some(*shape) } else { None };
        let wanted: Vec<_> = graph.resources.iter().map(shape).collect();
        let mut shapes = self.shapes.clone();
        let places = schedule::alias(&graph.passes, &wanted, &mut shapes);
        for &shape in &shapes[self.shapes.len()..] {
            self.allocations.push(self.allocate(shape)?);
            self.shapes.push(shape);
        }
        Ok(places)
    }

    pub(super) fn resource(&self, place: usize) -> Resource<'_> {
        match &self.allocations[place] {
            Allocation::Image(image) => Resource::Image(image),
            Allocation::Buffer(buffer) => Resource::Storage(buffer),
        }
    }

    fn allocate(&self, shape: Shape) -> Result<Allocation> {
        let device = &self.device;
        match shape {
            Shape::Image(mut shape) => {
                // lavapipe compiles a shader again when a side of an image becomes a power of two.
                if device.is_lavapipe() {
                    shape.size = shape.size.map(|side| (side | 3).min(device.max_image_side()));
                }
                Image::with_desc(device, shape).map(Allocation::Image)
            }
            Shape::Buffer(bytes) => {
                ensure!(
                    bytes <= device.max_buffer_bytes(),
                    "a picture of this size needs a buffer of {}, and this device's hold {}; use --samples",
                    HumanBytes(bytes),
                    HumanBytes(device.max_buffer_bytes())
                );
                Buffer::new(device, bytes as usize, BufferUse::Shader).map(Allocation::Buffer)
            }
        }
    }
}
