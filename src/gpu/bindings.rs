//! Descriptor sets. Every compute pipeline has two: set 0 holds the scene, and set 1 the resources of one pass. A
//! graphics pipeline has one, with a uniform block and then its textures.

use std::rc::Rc;

use anyhow::Result;
use ash::vk;

use super::{
    buffer::Buffer,
    device::{Device, Owned},
    image::Image,
    sampler::Sampler,
    texels::TexelView,
};

/// The size of the push constants. Vulkan guarantees this much on every device.
pub(super) const PUSH_BYTES: u32 = 128;
/// How many resources of each kind one pass can bind. `adapter.rs` checks that a device supports this many.
const PASS_CAPACITY: [(ResourceKind, u32); 2] = [(ResourceKind::Image, 7), (ResourceKind::Storage, 4)];
/// The same for one draw. Vulkan guarantees this many.
const DRAW_CAPACITY: [(ResourceKind, u32); 2] = [(ResourceKind::Uniform, 1), (ResourceKind::Sampled, 16)];
const SETS_PER_POOL: u32 = 64;

/// A buffer or an image, as a descriptor binds it.
#[derive(Clone, Copy)]
pub enum Resource<'a> {
    Uniform(&'a Buffer),
    /// Uniforms at this byte offset and of this length.
    UniformRange(&'a Buffer, usize, usize),
    Storage(&'a Buffer),
    Texels(&'a TexelView),
    Image(&'a Image),
    Sampled(&'a Image, &'a Sampler),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i32)]
pub enum ResourceKind {
    Uniform = vk::DescriptorType::UNIFORM_BUFFER.as_raw(),
    Storage = vk::DescriptorType::STORAGE_BUFFER.as_raw(),
    Texels = vk::DescriptorType::UNIFORM_TEXEL_BUFFER.as_raw(),
    Image = vk::DescriptorType::STORAGE_IMAGE.as_raw(),
    Sampled = vk::DescriptorType::COMBINED_IMAGE_SAMPLER.as_raw(),
}

impl ResourceKind {
    fn raw(self) -> vk::DescriptorType {
        vk::DescriptorType::from_raw(self as i32)
    }
}

impl Resource<'_> {
    pub fn kind(self) -> ResourceKind {
        match self {
            Self::Uniform(_) | Self::UniformRange(..) => ResourceKind::Uniform,
            Self::Storage(_) => ResourceKind::Storage,
            Self::Texels(_) => ResourceKind::Texels,
            Self::Image(_) => ResourceKind::Image,
            Self::Sampled(..) => ResourceKind::Sampled,
        }
    }
}

/// Lists the binding numbers of set 1, each with the kind of resource that it takes.
pub(super) fn pass_bindings() -> impl Iterator<Item = (u32, ResourceKind)> {
    numbered(PASS_CAPACITY)
}

fn numbered(capacity: [(ResourceKind, u32); 2]) -> impl Iterator<Item = (u32, ResourceKind)> {
    (0..).zip(capacity.into_iter().flat_map(|(kind, count)| (0..count).map(move |_| kind)))
}

/// The two pipeline layouts, of compute and of graphics pipelines, and the scene's descriptor set (set 0).
pub struct Bindings {
    pub(super) set: vk::DescriptorSet,
    pub(super) layout: Rc<Owned<vk::PipelineLayout>>,
    pub(super) draw_layout: Rc<Owned<vk::PipelineLayout>>,
    _pool: Owned<vk::DescriptorPool>,
    set_layouts: [Owned<vk::DescriptorSetLayout>; 2],
    draw_set_layout: Owned<vk::DescriptorSetLayout>,
}

impl Bindings {
    /// `kinds` lists the bindings of set 0. They stay empty until [`Self::bind`] fills them.
    pub fn new(device: &Rc<Device>, kinds: &[(u32, ResourceKind)]) -> Result<Self> {
        let compute = vk::ShaderStageFlags::COMPUTE;
        let set_layouts = [
            set_layout(device, compute, kinds.iter().copied())?,
            set_layout(device, compute, pass_bindings())?,
        ];
        let raw = set_layouts.each_ref().map(|layout| layout.raw);
        let push_range = vk::PushConstantRange { stage_flags: compute, offset: 0, size: PUSH_BYTES };
        let graphics = vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT;
        let draw_set_layout = set_layout(device, graphics, numbered(DRAW_CAPACITY))?;
        let pool = pool(device, kinds.iter().map(|&(_, kind)| (kind, 1)), 1)?;
        Ok(Self {
            set: allocate(&pool, raw[0])?,
            layout: pipeline_layout(device, &raw, &[push_range])?,
            draw_layout: pipeline_layout(device, &[draw_set_layout.raw], &[])?,
            _pool: pool,
            set_layouts,
            draw_set_layout,
        })
    }

    /// Writes descriptors of set 0. The GPU must be idle, and each resource must be of its binding's kind.
    pub fn bind(&self, resources: &[(u32, Resource)]) {
        write(&self.layout.device, self.set, resources);
    }
}

/// The descriptor set of one compute pass (set 1), or of one draw.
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
        self.add_with_layout(&bindings.set_layouts[1], resources)
    }

    pub fn add_for_draw(&mut self, bindings: &Bindings, resources: &[(u32, Resource)]) -> Result<PassSet> {
        self.add_with_layout(&bindings.draw_set_layout, resources)
    }

    fn add_with_layout(
        &mut self,
        layout: &Owned<vk::DescriptorSetLayout>,
        resources: &[(u32, Resource)],
    ) -> Result<PassSet> {
        let device = &layout.device;
        let index = (self.count / SETS_PER_POOL) as usize;
        if index == self.pools.len() {
            self.pools.push(pool(device, PASS_CAPACITY.into_iter().chain(DRAW_CAPACITY), SETS_PER_POOL)?);
        }
        let set = allocate(&self.pools[index], layout.raw)?;
        self.count += 1;
        write(device, set, resources);
        Ok(PassSet(set))
    }
}

fn pipeline_layout(
    device: &Rc<Device>,
    sets: &[vk::DescriptorSetLayout],
    push_ranges: &[vk::PushConstantRange],
) -> Result<Rc<Owned<vk::PipelineLayout>>> {
    let info = vk::PipelineLayoutCreateInfo::default().set_layouts(sets).push_constant_ranges(push_ranges);
    // SAFETY: the set layouts belong to this device, and every device allows `PUSH_BYTES` of push constants.
    Ok(Owned::new(device, unsafe { device.raw.create_pipeline_layout(&info, None) }?).into())
}

fn set_layout(
    device: &Rc<Device>,
    stages: vk::ShaderStageFlags,
    kinds: impl Iterator<Item = (u32, ResourceKind)>,
) -> Result<Owned<vk::DescriptorSetLayout>> {
    let slot = |(binding, kind): (u32, ResourceKind)| {
        vk::DescriptorSetLayoutBinding::default()
            .binding(binding)
            .descriptor_type(kind.raw())
            .descriptor_count(1)
            .stage_flags(stages)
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
            Resource::UniformRange(buffer, offset, length) => {
                buffers = [vk::DescriptorBufferInfo {
                    buffer: buffer.handle.raw,
                    offset: offset as u64,
                    range: length as u64,
                }];
                write.buffer_info(&buffers)
            }
            Resource::Sampled(image, sampler) => {
                let view = image.mips_view.as_ref().filter(|_| sampler.uses_mips).unwrap_or(&image.view);
                images = [vk::DescriptorImageInfo {
                    sampler: sampler.handle.raw,
                    image_view: view.raw,
                    image_layout: vk::ImageLayout::GENERAL,
                }];
                write.image_info(&images)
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
