//! The memory behind a graph's transient images and queues. It is reused from frame to frame.

use std::rc::Rc;

use anyhow::{Result, ensure};
use indicatif::HumanBytes;

use super::{
    builder::Graph,
    resource::{ResourceDesc, Source},
    schedule,
};
use crate::gpu::{Buffer, BufferUse, Device, Image, ImageDesc, ImageUse, Resource};

/// A shader can animate the sizes of its buffers, so the pool drops its textures once this many are left unused.
const MAX_SPARE_TEXTURES: usize = 24;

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
        let is_spare = |desc: &&ResourceDesc| is_texture(desc) && !wanted.contains(&Some(**desc));
        if self.descs.iter().filter(is_spare).count() > MAX_SPARE_TEXTURES {
            self.drop_textures()?;
        }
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

    fn drop_textures(&mut self) -> Result<()> {
        self.device.wait_idle()?;
        let all = self.descs.drain(..).zip(self.allocations.drain(..));
        (self.descs, self.allocations) = all.filter(|(desc, _)| !is_texture(desc)).unzip();
        Ok(())
    }

    fn allocate(&self, desc: ResourceDesc) -> Result<Allocation> {
        let device = &self.device;
        match desc {
            ResourceDesc::Image(image) if is_texture(&desc) => {
                Image::with_desc(device, image).map(Allocation::Image)
            }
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

fn is_texture(desc: &ResourceDesc) -> bool {
    matches!(
        desc,
        ResourceDesc::Image(ImageDesc { purpose: ImageUse::Texture { .. } | ImageUse::Target { .. }, .. })
    )
}
