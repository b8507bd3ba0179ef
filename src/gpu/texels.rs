//! Buffers that shaders can read through the texture unit.
//!
//! lavapipe reads a storage buffer one lane at a time, but gathers texels in a single instruction.

use anyhow::Result;
use ash::vk;

use super::{Buffer, device::Owned};

#[derive(Clone, Copy)]
pub enum Texel {
    Word = 4,
    FourWords = 16,
}

pub struct Texels {
    pub(super) view: Owned<vk::BufferView>,
    pub buffer: Buffer,
}

impl Texels {
    pub fn new(buffer: Buffer, texel: Texel) -> Result<Self> {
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
        let view = Owned::new(device, unsafe { device.raw.create_buffer_view(&info, None) }?);
        Ok(Self { view, buffer })
    }
}
