//! Storage images and textures. Between commands they are always in the general layout.

use std::rc::Rc;

use anyhow::{Result, ensure};
use ash::vk;
use glam::UVec2;
use gpu_allocator::MemoryLocation;

use super::{
    device::{Device, Owned},
    framebuffer::Framebuffer,
    memory::Memory,
};

pub(super) const WHOLE_IMAGE: vk::ImageSubresourceRange = vk::ImageSubresourceRange {
    aspect_mask: vk::ImageAspectFlags::COLOR,
    base_mip_level: 0,
    level_count: vk::REMAINING_MIP_LEVELS,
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    Rgba8,
    Rgba16Float,
    Rgba32Float,
    Rgba32Uint,
    R32Uint,
}

impl Format {
    pub(super) fn raw(self) -> vk::Format {
        match self {
            Self::Rgba8 => vk::Format::R8G8B8A8_UNORM,
            Self::Rgba16Float => vk::Format::R16G16B16A16_SFLOAT,
            Self::Rgba32Float => vk::Format::R32G32B32A32_SFLOAT,
            Self::Rgba32Uint => vk::Format::R32G32B32A32_UINT,
            Self::R32Uint => vk::Format::R32_UINT,
        }
    }

    /// The most precise format that a device can filter. Only half floats are guaranteed.
    pub fn for_float_textures(device: &Device) -> Self {
        let adapter = &device.adapter;
        // SAFETY: the adapter was enumerated from this instance, and the call only reads from it.
        let properties = unsafe {
            adapter.instance.raw.get_physical_device_format_properties(adapter.raw, Self::Rgba32Float.raw())
        };
        let filters =
            properties.optimal_tiling_features.contains(vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR);
        if filters { Self::Rgba32Float } else { Self::Rgba16Float }
    }
}

/// What an image is for. Any image can be copied from and to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageUse {
    /// Compute shaders read and write it. With more than one layer, they see an image array.
    Storage { layers: u32 },
    /// Shaders sample it.
    Texture { has_mips: bool },
    /// A texture that can also be drawn into.
    Target { has_mips: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageDesc {
    pub format: Format,
    pub size: UVec2,
    pub purpose: ImageUse,
}

impl ImageDesc {
    pub fn storage(format: Format, size: UVec2, layers: u32) -> Self {
        Self { format, size, purpose: ImageUse::Storage { layers } }
    }

    fn layers(self) -> u32 {
        if let ImageUse::Storage { layers } = self.purpose { layers } else { 1 }
    }

    fn levels(self) -> u32 {
        match self.purpose {
            ImageUse::Texture { has_mips: true } | ImageUse::Target { has_mips: true } => {
                self.size.max_element().ilog2() + 1
            }
            _ => 1,
        }
    }
}

pub struct Image {
    pub(super) framebuffer: Option<Framebuffer>,
    /// A view of the first mip level, and one of all levels if there are more.
    pub(super) view: Owned<vk::ImageView>,
    pub(super) mips_view: Option<Owned<vk::ImageView>>,
    pub(super) handle: Owned<vk::Image>,
    _memory: Memory,
    desc: ImageDesc,
}

impl Image {
    /// Creates an image that is still in the undefined layout. `initialise.rs` has the public constructors.
    pub(super) fn allocate(device: &Rc<Device>, desc: ImageDesc) -> Result<Self> {
        use vk::ImageUsageFlags as Usage;
        let (format, size, limit) = (desc.format.raw(), desc.size, device.max_image_side());
        ensure!(size.max_element() <= limit, "this device's pictures can be at most {limit} pixels a side");
        let usage = match desc.purpose {
            ImageUse::Storage { .. } => Usage::STORAGE,
            ImageUse::Texture { .. } => Usage::SAMPLED,
            ImageUse::Target { .. } => Usage::SAMPLED | Usage::COLOR_ATTACHMENT,
        };
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(format)
            .extent(vk::Extent3D { width: size.x, height: size.y, depth: 1 })
            .mip_levels(desc.levels())
            .array_layers(desc.layers())
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(usage | Usage::TRANSFER_SRC | Usage::TRANSFER_DST);
        // SAFETY: every device supports these formats for these uses, and the size was checked above. The memory is
        // allocated to the image's requirements.
        let (handle, memory) = unsafe {
            let handle = Owned::new(device, device.raw.create_image(&info, None)?);
            let requirements = device.raw.get_image_memory_requirements(handle.raw);
            let memory = Memory::new(device, requirements, MemoryLocation::GpuOnly, false)?;
            device.raw.bind_image_memory(
                handle.raw,
                memory.allocation.memory(),
                memory.allocation.offset(),
            )?;
            (handle, memory)
        };
        let view_of = |levels| {
            let info = vk::ImageViewCreateInfo::default()
                .image(handle.raw)
                .view_type(if desc.layers() > 1 {
                    vk::ImageViewType::TYPE_2D_ARRAY
                } else {
                    vk::ImageViewType::TYPE_2D
                })
                .format(format)
                .subresource_range(WHOLE_IMAGE.level_count(levels));
            // SAFETY: the image is bound to its memory, and has this format and these levels.
            unsafe { device.raw.create_image_view(&info, None) }.map(|view| Owned::new(device, view))
        };
        let view = view_of(1)?;
        let mips_view = (desc.levels() > 1).then(|| view_of(desc.levels())).transpose()?;
        let is_target = matches!(desc.purpose, ImageUse::Target { .. });
        let framebuffer = is_target.then(|| Framebuffer::new(&view, format, size)).transpose()?;
        Ok(Self { framebuffer, view, mips_view, handle, _memory: memory, desc })
    }

    pub fn format(&self) -> Format {
        self.desc.format
    }

    pub(super) fn layers(&self) -> u32 {
        self.desc.layers()
    }

    pub(super) fn levels(&self) -> u32 {
        self.desc.levels()
    }

    pub(super) fn is_on_lavapipe(&self) -> bool {
        self.handle.device.is_lavapipe()
    }

    pub fn size(&self) -> UVec2 {
        self.desc.size
    }

    /// The size of all its layers in a buffer, if it has four bytes to a texel.
    pub fn read_back_bytes(&self) -> usize {
        4 * self.size().x as usize * self.size().y as usize * self.layers() as usize
    }
}
