//! Buffers that shaders can read through the texture unit.
//!
//! lavapipe reads a storage buffer one lane at a time, but gathers texels in a single instruction.

use anyhow::Result;
use ash::vk;

use super::{buffer::Buffer, device::Owned};

#[derive(Clone, Copy)]
pub enum Texel {
    Word = 4,
    FourWords = 16,
}

pub struct Texels {
    pub view: TexelView,
    pub buffer: Buffer,
}

/// It has to be dropped before its buffer.
pub struct TexelView(pub(super) Owned<vk::BufferView>);

impl Texels {
    pub fn new(buffer: Buffer, texel: Texel) -> Result<Self> {
        Ok(Self { view: TexelView::new(&buffer, texel)?, buffer })
    }
}

impl TexelView {
    pub fn new(buffer: &Buffer, texel: Texel) -> Result<Self> {
        let device = &buffer.handle.device;
        let format = match texel {
            Texel::Word => vk::Format::R32_UINT,
            Texel::FourWords => vk::Format::R32G32B32A32_UINT,
        };
        let reach = device.max_texels() * texel as u64;
        // A device can limit the view to less than the buffer.
        let range = if buffer.size() as u64 <= reach { vk::WHOLE_SIZE } else { reach };
        let info = vk::BufferViewCreateInfo::default().buffer(buffer.handle.raw).format(format).range(range);
        // SAFETY: every device reads these formats, the range is within its limit, and the view is dropped first.
        Ok(Self(Owned::new(device, unsafe { device.raw.create_buffer_view(&info, None) }?)))
    }
}
