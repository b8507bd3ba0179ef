//! Device memory, allocated through gpu-allocator.

use std::rc::Rc;

use anyhow::{Context, Result};
use ash::vk;
use gpu_allocator::{
    MemoryLocation,
    vulkan::{Allocation, AllocationCreateDesc, AllocationScheme},
};
use indicatif::HumanBytes;

use super::device::Device;

/// An allocation that is freed on drop. Host-visible memory is always mapped and coherent, so it never needs
/// flushing.
pub(super) struct Memory {
    pub allocation: Allocation,
    device: Rc<Device>,
}

impl Memory {
    pub fn new(
        device: &Rc<Device>,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        linear: bool,
    ) -> Result<Self> {
        let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
        let request =
            AllocationCreateDesc { name: "voxreel", requirements, location, linear, allocation_scheme };
        let allocation = device.allocator.borrow_mut().allocate(&request);
        let allocation = allocation
            .with_context(|| format!("cannot allocate {} on the GPU", HumanBytes(requirements.size)))?;
        Ok(Self { allocation, device: device.clone() })
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        let freed = self.device.allocator.borrow_mut().free(std::mem::take(&mut self.allocation));
        debug_assert!(freed.is_ok());
    }
}
