//! Texel buffers, which shaders read through the texture unit.
//!
//! lavapipe reads a storage buffer one SIMD lane at a time, but gathers texels in a single instruction.

use anyhow::Result;
use ash::vk;

use super::{buffer::Buffer, device::Owned};

/// The format of a texel. The discriminant is its size in bytes.
#[derive(Clone, Copy)]
pub enum TexelFormat {
    Word = 4,
    FourWords = 16,
}

/// A buffer together with a view of it.
pub struct TexelBuffer {
    pub view: TexelView,
    pub buffer: Buffer,
}

/// A view of a buffer as texels. It must be dropped before that buffer.
pub struct TexelView(pub(super) Owned<vk::BufferView>);

impl TexelBuffer {
    pub fn new(buffer: Buffer, texel_format: TexelFormat) -> Result<Self> {
        Ok(Self { view: TexelView::new(&buffer, texel_format)?, buffer })
    }
}

impl TexelView {
    pub fn new(buffer: &Buffer, texel_format: TexelFormat) -> Result<Self> {
        let device = &buffer.handle.device;
        let format = match texel_format {
            TexelFormat::Word => vk::Format::R32_UINT,
            TexelFormat::FourWords => vk::Format::R32G32B32A32_UINT,
        };
        let max_bytes = device.max_texels() * texel_format as u64;
        // The device's limit on texels can make the view shorter than the buffer.
        let range = if buffer.size() as u64 <= max_bytes { vk::WHOLE_SIZE } else { max_bytes };
        let info = vk::BufferViewCreateInfo::default().buffer(buffer.handle.raw).format(format).range(range);
        // SAFETY: every device can read these formats, the range is within the device's limit, and owners
        // drop the view before the buffer.
        Ok(Self(Owned::new(device, unsafe { device.raw.create_buffer_view(&info, None) }?)))
    }
}
