//! The two descriptor sets that every pipeline has. Set 0 holds the scene, and set 1 the resources of one
//! pass.

use std::rc::Rc;

use anyhow::Result;
use ash::vk;

use super::{
    buffer::Buffer,
    device::{Device, Owned},
    image::Image,
    texels::TexelView,
};

/// The size of the push constants. Vulkan guarantees this much on every device.
pub(super) const PUSH_BYTES: u32 = 128;
/// How many resources of each kind one pass can bind. `adapter.rs` checks that a device supports this many.
const PASS_CAPACITY: [(ResourceKind, u32); 2] = [(ResourceKind::Image, 7), (ResourceKind::Storage, 4)];
const SETS_PER_POOL: u32 = 64;

/// A buffer or an image, as a descriptor binds it.
#[derive(Clone, Copy)]
pub enum Resource<'a> {
    Uniform(&'a Buffer),
    Storage(&'a Buffer),
    Texels(&'a TexelView),
    Image(&'a Image),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i32)]
pub enum ResourceKind {
    Uniform = vk::DescriptorType::UNIFORM_BUFFER.as_raw(),
    Storage = vk::DescriptorType::STORAGE_BUFFER.as_raw(),
    Texels = vk::DescriptorType::UNIFORM_TEXEL_BUFFER.as_raw(),
    Image = vk::DescriptorType::STORAGE_IMAGE.as_raw(),
}

impl ResourceKind {
    fn raw(self) -> vk::DescriptorType {
        vk::DescriptorType::from_raw(self as i32)
    }
}

impl Resource<'_> {
    pub fn kind(self) -> ResourceKind {
        match self {
            Self::Uniform(_) => ResourceKind::Uniform,
            Self::Storage(_) => ResourceKind::Storage,
            Self::Texels(_) => ResourceKind::Texels,
            Self::Image(_) => ResourceKind::Image,
        }
    }
}

/// Lists the binding numbers of set 1, each with the kind of resource that it takes.
pub(super) fn pass_bindings() -> impl Iterator<Item = (u32, ResourceKind)> {
    (0..).zip(PASS_CAPACITY.into_iter().flat_map(|(kind, count)| (0..count).map(move |_| kind)))
}

/// The pipeline layout that all pipelines share, and the scene's descriptor set (set 0).
pub struct Bindings {
    pub(super) set: vk::DescriptorSet,
    pub(super) layout: Rc<Owned<vk::PipelineLayout>>,
    _pool: Owned<vk::DescriptorPool>,
    set_layouts: [Owned<vk::DescriptorSetLayout>; 2],
}

impl Bindings {
    /// `kinds` lists the bindings of set 0. They stay empty until [`Self::bind`] fills them.
    pub fn new(device: &Rc<Device>, kinds: &[(u32, ResourceKind)]) -> Result<Self> {
        let set_layouts = [set_layout(device, kinds.iter().copied())?, set_layout(device, pass_bindings())?];
        let raw = set_layouts.each_ref().map(|layout| layout.raw);
        let push_ranges = [vk::PushConstantRange {
            stage_flags: vk::ShaderStageFlags::COMPUTE,
            offset: 0,
            size: PUSH_BYTES,
        }];
        let info =
            vk::PipelineLayoutCreateInfo::default().set_layouts(&raw).push_constant_ranges(&push_ranges);
        // SAFETY: both set layouts belong to this device, and every device allows `PUSH_BYTES` of push
        // constants.
        let layout = Owned::new(device, unsafe { device.raw.create_pipeline_layout(&info, None) }?);
        let pool = pool(device, kinds.iter().map(|&(_, kind)| (kind, 1)), 1)?;
        Ok(Self { set: allocate(&pool, raw[0])?, layout: layout.into(), _pool: pool, set_layouts })
    }

    /// Writes descriptors of set 0. The GPU must be idle, and each resource must be of its binding's kind.
    pub fn bind(&self, resources: &[(u32, Resource)]) {
        write(&self.layout.device, self.set, resources);
    }
}

/// The descriptor set of one pass (set 1).
#[derive(Clone, Copy)]
pub struct PassSet(pub(super) vk::DescriptorSet);

/// Allocates the descriptor sets for the passes of one submission.
#[derive(Default)]
pub struct PassSets {
    pools: Vec<Owned<vk::DescriptorPool>>,
    count: u32,
}

impl PassSets {
    /// Frees all sets. The GPU must be done with them.
    pub fn reset(&mut self) -> Result<()> {
        self.count = 0;
        for pool in &self.pools {
            // SAFETY: callers wait for the submission that used these sets before they reset them.
            unsafe { pool.device.raw.reset_descriptor_pool(pool.raw, Default::default()) }?;
        }
        Ok(())
    }

    pub fn add(&mut self, bindings: &Bindings, resources: &[(u32, Resource)]) -> Result<PassSet> {
        let device = &bindings.layout.device;
        let index = (self.count / SETS_PER_POOL) as usize;
        if index == self.pools.len() {
            self.pools.push(pool(device, PASS_CAPACITY.into_iter(), SETS_PER_POOL)?);
        }
        let set = allocate(&self.pools[index], bindings.set_layouts[1].raw)?;
        self.count += 1;
        write(device, set, resources);
        Ok(PassSet(set))
    }
}

fn set_layout(
    device: &Rc<Device>,
    kinds: impl Iterator<Item = (u32, ResourceKind)>,
) -> Result<Owned<vk::DescriptorSetLayout>> {
    let slot = |(binding, kind): (u32, ResourceKind)| {
        vk::DescriptorSetLayoutBinding::default()
            .binding(binding)
            .descriptor_type(kind.raw())
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::COMPUTE)
    };
    let slots: Vec<_> = kinds.map(slot).collect();
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&slots);
    // SAFETY: the device is alive, and `info` only borrows `slots`, which outlives the call.
    Ok(Owned::new(device, unsafe { device.raw.create_descriptor_set_layout(&info, None) }?))
}

/// Creates a descriptor pool for `sets` sets, each with `counts` descriptors of each kind.
fn pool(
    device: &Rc<Device>,
    counts: impl Iterator<Item = (ResourceKind, u32)>,
    sets: u32,
) -> Result<Owned<vk::DescriptorPool>> {
    let sizes: Vec<_> = counts
        .map(|(kind, count)| vk::DescriptorPoolSize { ty: kind.raw(), descriptor_count: count * sets })
        .collect();
    let info = vk::DescriptorPoolCreateInfo::default().max_sets(sets).pool_sizes(&sizes);
    // SAFETY: the device is alive, and `info` only borrows `sizes`, which outlives the call.
    Ok(Owned::new(device, unsafe { device.raw.create_descriptor_pool(&info, None) }?))
}

fn allocate(pool: &Owned<vk::DescriptorPool>, layout: vk::DescriptorSetLayout) -> Result<vk::DescriptorSet> {
    let layouts = [layout];
    let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool.raw).set_layouts(&layouts);
    // SAFETY: the pool and the layout belong to one device, and callers never take more sets than the pool
    // holds.
    Ok(unsafe { pool.device.raw.allocate_descriptor_sets(&info) }?[0])
}

fn write(device: &Device, set: vk::DescriptorSet, resources: &[(u32, Resource)]) {
    for &(binding, resource) in resources {
        let write = vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(binding)
            .descriptor_type(resource.kind().raw());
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
            Resource::Texels(view) => {
                views = [view.0.raw];
                write.texel_buffer_view(&views)
            }
            Resource::Image(image) => {
                images = [vk::DescriptorImageInfo::default()
                    .image_view(image.view.raw)
                    .image_layout(vk::ImageLayout::GENERAL)];
                write.image_info(&images)
            }
        };
        // SAFETY: the set is either new or, as `Bindings::bind` demands, not in use by the GPU.
        unsafe { device.raw.update_descriptor_sets(&[write], &[]) };
    }
}
