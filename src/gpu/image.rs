//! Storage images, which shaders read and write. Between commands they are always in the general layout.

use std::rc::Rc;

use anyhow::{Result, ensure};
use ash::vk;
use glam::UVec2;
use gpu_allocator::MemoryLocation;

use super::{
    device::{Device, Owned},
    memory::Memory,
};

pub(super) const WHOLE_IMAGE: vk::ImageSubresourceRange = vk::ImageSubresourceRange {
    aspect_mask: vk::ImageAspectFlags::COLOR,
    base_mip_level: 0,
    level_count: 1,
    base_array_layer: 0,
    layer_count: vk::REMAINING_ARRAY_LAYERS,
};

pub(super) const ONLY_LAYER: vk::ImageSubresourceLayers = vk::ImageSubresourceLayers {
    aspect_mask: vk::ImageAspectFlags::COLOR,
    mip_level: 0,
    base_array_layer: 0,
    layer_count: 1,
};

/// The formats that every device supports for storage images. None of them converts to or from sRGB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Rgba8,
    Rgba16Float,
    Rgba32Float,
    Rgba32Uint,
    R32Uint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageDesc {
    pub format: Format,
    pub size: UVec2,
    /// The number of array layers. With more than one, shaders see an image array.
    pub layers: u32,
}

pub struct Image {
    pub(super) view: Owned<vk::ImageView>,
    pub(super) handle: Owned<vk::Image>,
    _memory: Memory,
    size: UVec2,
    pub(super) layers: u32,
}

impl Image {
    /// Creates an image that is still in the undefined layout. `initialise.rs` has the public constructors.
    pub(super) fn allocate(
        device: &Rc<Device>,
        ImageDesc { format, size, layers }: ImageDesc,
    ) -> Result<Self> {
        let format = match format {
            Format::Rgba8 => vk::Format::R8G8B8A8_UNORM,
            Format::Rgba16Float => vk::Format::R16G16B16A16_SFLOAT,
            Format::Rgba32Float => vk::Format::R32G32B32A32_SFLOAT,
            Format::Rgba32Uint => vk::Format::R32G32B32A32_UINT,
            Format::R32Uint => vk::Format::R32_UINT,
        };
        use vk::ImageUsageFlags as Usage;
        let limit = device.max_image_side();
        ensure!(size.max_element() <= limit, "this device's pictures can be at most {limit} pixels a side");
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(format)
            .extent(vk::Extent3D { width: size.x, height: size.y, depth: 1 })
            .mip_levels(1)
            .array_layers(layers)
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(Usage::STORAGE | Usage::TRANSFER_SRC | Usage::TRANSFER_DST);
        // SAFETY: every device supports these formats for storage, and the size was checked above. The memory
        // is allocated to the image's requirements, and is bound before the view is made.
        unsafe {
            let handle = Owned::new(device, device.raw.create_image(&info, None)?);
            let requirements = device.raw.get_image_memory_requirements(handle.raw);
            let memory = Memory::new(device, requirements, MemoryLocation::GpuOnly, false)?;
            device.raw.bind_image_memory(
                handle.raw,
                memory.allocation.memory(),
                memory.allocation.offset(),
            )?;
            let view = vk::ImageViewCreateInfo::default()
                .image(handle.raw)
                .view_type(if layers > 1 {
                    vk::ImageViewType::TYPE_2D_ARRAY
                } else {
                    vk::ImageViewType::TYPE_2D
                })
                .format(format)
                .subresource_range(WHOLE_IMAGE);
            Ok(Self {
                view: Owned::new(device, device.raw.create_image_view(&view, None)?),
                handle,
                _memory: memory,
                size,
                layers,
            })
        }
    }

    pub fn size(&self) -> UVec2 {
        self.size
    }

    /// The size of all its layers in a buffer, if it has four bytes to a texel.
    pub fn read_back_bytes(&self) -> usize {
        4 * self.size.x as usize * self.size.y as usize * self.layers as usize
    }
}
