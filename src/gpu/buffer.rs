//! Vulkan buffers that own their memory.

use std::rc::Rc;

use anyhow::Result;
use ash::vk;
use gpu_allocator::MemoryLocation;

use super::{
    device::{Device, Owned},
    memory::Memory,
};

/// Vulkan does not allow an empty buffer, so each has room for at least one texel of four words.
const MIN_BYTES: usize = 16;

/// What a buffer is for. This decides its usage flags and its type of memory.
#[derive(Clone, Copy)]
pub enum BufferUse {
    /// Device-local, for shaders.
    Shader,
    /// Written by the host, and copied from or read as uniforms.
    Upload,
    /// Copied to by the GPU, and read by the host from cached memory.
    Readback,
}

pub struct Buffer {
    pub(super) handle: Owned<vk::Buffer>,
    memory: Memory,
    size: usize,
    capacity: usize,
    purpose: BufferUse,
}

impl Buffer {
    pub fn new(device: &Rc<Device>, size: usize, purpose: BufferUse) -> Result<Self> {
        use vk::BufferUsageFlags as Usage;
        let (usage, location) = match purpose {
            BufferUse::Shader => (
                Usage::STORAGE_BUFFER
                    | Usage::UNIFORM_BUFFER
                    | Usage::UNIFORM_TEXEL_BUFFER
                    | Usage::INDIRECT_BUFFER,
                MemoryLocation::GpuOnly,
            ),
            BufferUse::Upload => (Usage::UNIFORM_BUFFER, MemoryLocation::CpuToGpu),
            BufferUse::Readback => (Usage::empty(), MemoryLocation::GpuToCpu),
        };
        let info = vk::BufferCreateInfo::default()
            .size(size.max(MIN_BYTES) as u64)
            .usage(usage | Usage::TRANSFER_SRC | Usage::TRANSFER_DST);
        // SAFETY: the memory is allocated to this buffer's requirements, and is bound to it only once.
        unsafe {
            let handle = Owned::new(device, device.raw.create_buffer(&info, None)?);
            let memory =
                Memory::new(device, device.raw.get_buffer_memory_requirements(handle.raw), location, true)?;
            device.raw.bind_buffer_memory(
                handle.raw,
                memory.allocation.memory(),
                memory.allocation.offset(),
            )?;
            Ok(Self { handle, memory, size, capacity: size, purpose })
        }
    }

    /// Sets the size in bytes. Growing past the capacity replaces the buffer, so the contents are lost and
    /// the GPU must have finished with them.
    pub fn resize(&mut self, size: usize) -> Result<()> {
        if size > self.capacity {
            *self = Self::new(&self.handle.device, size.max(2 * self.capacity), self.purpose)?;
        }
        self.size = size;
        Ok(())
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// The mapped contents of an upload or readback buffer. Panics for one that the host cannot see.
    pub fn bytes(&self) -> &[u8] {
        &self.memory.allocation.mapped_slice().expect("the buffer is for the host")[..self.size]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.memory.allocation.mapped_slice_mut().expect("the buffer is for the host")[..self.size]
    }
}
