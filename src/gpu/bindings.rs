//! One descriptor set, shared by every pipeline.

use std::rc::Rc;

use anyhow::Result;
use ash::vk;

use super::{Buffer, Device, Image, Texels, device::Owned};

/// As many as every device has.
pub(super) const PUSH_BYTES: u32 = 128;

#[derive(Clone, Copy)]
pub enum Resource<'a> {
    Uniform(&'a Buffer),
    Storage(&'a Buffer),
    Texels(&'a Texels),
    Image(&'a Image),
}

#[derive(Clone, Copy)]
#[repr(i32)]
pub enum ResourceKind {
    Uniform = vk::DescriptorType::UNIFORM_BUFFER.as_raw(),
    Storage = vk::DescriptorType::STORAGE_BUFFER.as_raw(),
    Texels = vk::DescriptorType::UNIFORM_TEXEL_BUFFER.as_raw(),
    Image = vk::DescriptorType::STORAGE_IMAGE.as_raw(),
}

impl Resource<'_> {
    fn kind(self) -> ResourceKind {
        match self {
            Self::Uniform(_) => ResourceKind::Uniform,
            Self::Storage(_) => ResourceKind::Storage,
            Self::Texels(_) => ResourceKind::Texels,
            Self::Image(_) => ResourceKind::Image,
        }
    }
}

pub struct Bindings {
    pub(super) set: vk::DescriptorSet,
    pub(super) layout: Rc<Owned<vk::PipelineLayout>>,
    _pool: Owned<vk::DescriptorPool>,
    _set_layout: Owned<vk::DescriptorSetLayout>,
}

impl Bindings {
    /// Nothing is bound yet.
    pub fn new(device: &Rc<Device>, kinds: &[(u32, ResourceKind)]) -> Result<Self> {
        let slot = |&(binding, kind): &(u32, ResourceKind)| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(binding)
                .descriptor_type(vk::DescriptorType::from_raw(kind as i32))
                .descriptor_count(1)
                .stage_flags(vk::ShaderStageFlags::COMPUTE)
        };
        let slots: Vec<_> = kinds.iter().map(slot).collect();
        let sizes: Vec<_> = slots
            .iter()
            .map(|slot| vk::DescriptorPoolSize { ty: slot.descriptor_type, descriptor_count: 1 })
            .collect();
        // SAFETY: the pool has room for exactly this set, and each info outlives its call.
        Ok(unsafe {
            let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&slots);
            let set_layout = Owned::new(device, device.raw.create_descriptor_set_layout(&info, None)?);
            let set_layouts = [set_layout.raw];
            let pushed = [vk::PushConstantRange {
                stage_flags: vk::ShaderStageFlags::COMPUTE,
                offset: 0,
                size: PUSH_BYTES,
            }];
            let info = vk::PipelineLayoutCreateInfo::default()
                .set_layouts(&set_layouts)
                .push_constant_ranges(&pushed);
            let layout = Owned::new(device, device.raw.create_pipeline_layout(&info, None)?);
            let info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
            let pool = Owned::new(device, device.raw.create_descriptor_pool(&info, None)?);
            let info =
                vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool.raw).set_layouts(&set_layouts);
            Self {
                set: device.raw.allocate_descriptor_sets(&info)?[0],
                layout: layout.into(),
                _pool: pool,
                _set_layout: set_layout,
            }
        })
    }

    /// The GPU must be idle, and each resource of the kind that its binding was made with.
    pub fn bind(&self, resources: &[(u32, Resource)]) {
        for &(binding, resource) in resources {
            let write = vk::WriteDescriptorSet::default()
                .dst_set(self.set)
                .dst_binding(binding)
                .descriptor_type(vk::DescriptorType::from_raw(resource.kind() as i32));
            let (buffers, views, images);
            let write = match resource {
                Resource::Uniform(buffer) | Resource::Storage(buffer) => {
                    buffers = [vk::DescriptorBufferInfo {
                        buffer: buffer.handle.raw,
                        offset: 0,
                        range: vk::WHOLE_SIZE,
                    }];
                    write.buffer_info(&buffers)
                }
                Resource::Texels(texels) => {
                    views = [texels.view.raw];
                    write.texel_buffer_view(&views)
                }
                Resource::Image(image) => {
                    images = [vk::DescriptorImageInfo::default()
                        .image_view(image.view.raw)
                        .image_layout(vk::ImageLayout::GENERAL)];
                    write.image_info(&images)
                }
            };
            // SAFETY: no pending commands use the set.
            unsafe { self.layout.device.raw.update_descriptor_sets(&[write], &[]) };
        }
    }
}
