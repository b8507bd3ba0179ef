//! The memory behind a graph's transient images and queues. It is reused from frame to frame.

use std::rc::Rc;

use anyhow::{Result, ensure};
use indicatif::HumanBytes;

use super::{
    builder::Graph,
    resource::{ResourceDesc, Source},
    schedule,
};
use crate::gpu::{Buffer, BufferUse, Device, Image, Resource};

enum Allocation {
    Image(Image),
    Buffer(Buffer),
}

pub struct TransientPool {
    device: Rc<Device>,
    descs: Vec<ResourceDesc>,
    allocations: Vec<Allocation>,
}

impl TransientPool {
    pub fn new(device: &Rc<Device>) -> Self {
        Self { device: device.clone(), descs: Vec::new(), allocations: Vec::new() }
    }

    /// Allocates whatever the graph needs and the pool lacks. Returns, for each of the graph's resources, the
    /// index of its allocation, or `None` if it is imported or unused.
    pub fn reserve(&mut self, graph: &Graph) -> Result<Vec<Option<usize>>> {
        let desc = |source: &Source| if let Source::Transient(desc) = source { Some(*desc) } else { None };
        let wanted: Vec<_> = graph.resources.iter().map(desc).collect();
        let mut descs = self.descs.clone();
        let indices = schedule::alias(&graph.passes, &wanted, &mut descs);
        for &desc in &descs[self.descs.len()..] {
            self.allocations.push(self.allocate(desc)?);
            self.descs.push(desc);
        }
        Ok(indices)
    }

    pub(super) fn resource(&self, index: usize) -> Resource<'_> {
        match &self.allocations[index] {
            Allocation::Image(image) => Resource::Image(image),
            Allocation::Buffer(buffer) => Resource::Storage(buffer),
        }
    }

    fn allocate(&self, desc: ResourceDesc) -> Result<Allocation> {
        let device = &self.device;
        match desc {
            ResourceDesc::Image(mut desc) => {
                // lavapipe recompiles a shader when a side of an image becomes a power of two, so sides avoid
                // those.
                if device.is_lavapipe() {
                    desc.size = desc.size.map(|side| (side | 3).min(device.max_image_side()));
                }
                Image::with_desc(device, desc).map(Allocation::Image)
            }
            ResourceDesc::Buffer(bytes) => {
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
