//! The logical device, its one queue and its allocator.

use std::{cell::RefCell, mem::ManuallyDrop, rc::Rc, sync::Arc};

use anyhow::{Context, Result};
use ash::{khr, vk};
use gpu_allocator::vulkan::{Allocator, AllocatorCreateDesc};

use super::{
    adapter::{Adapter, AdapterInfo, PresentCheck},
    failure::Suspects,
    instance::{Instance, has_extension},
};

/// The sizes of the memory blocks that the allocator divides up.
const DEVICE_BLOCK_BYTES: u64 = 32 << 20;
const HOST_BLOCK_BYTES: u64 = 16 << 20;

/// An open Vulkan device. It is shared through `Rc`, which keeps its queue on one thread: Vulkan does not
/// allow two threads to use a queue at once.
pub struct Device {
    pub(super) raw: ash::Device,
    pub(super) queue: vk::Queue,
    /// The index of the queue's family.
    pub(super) family: u32,
    pub(super) allocator: ManuallyDrop<RefCell<Allocator>>,
    pub(super) adapter: Adapter,
    /// The shaders to name if the device is lost.
    pub suspects: Suspects,
}

impl Device {
    /// Opens a device for off-screen rendering: the best one, or the one that `wanted` gives by number or name.
    pub fn headless(instance: &Arc<Instance>, wanted: Option<&str>) -> Result<Rc<Self>> {
        Self::open(instance, wanted, None)
    }

    /// With `can_present`, only a device that passes this check is chosen, and it can make swapchains.
    pub(super) fn open(
        instance: &Arc<Instance>,
        wanted: Option<&str>,
        can_present: Option<PresentCheck>,
    ) -> Result<Rc<Self>> {
        let (adapter, family) = Adapter::choose(instance, wanted, can_present)?;
        let mut extensions = Vec::from_iter(can_present.map(|_| khr::swapchain::NAME.as_ptr()));
        if has_extension(&adapter.extensions, khr::portability_subset::NAME) {
            extensions.push(khr::portability_subset::NAME.as_ptr());
        }
        let queues =
            [vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0])];
        // SAFETY: the adapter was enumerated from this instance, and the call only reads from it.
        let offered = unsafe { instance.raw.get_physical_device_features(adapter.raw) };
        // Robust buffer access keeps an out-of-bounds read from losing the device.
        let features = vk::PhysicalDeviceFeatures {
            robust_buffer_access: offered.robust_buffer_access,
            ..Default::default()
        };
        let mut info =
            vk::DeviceCreateInfo::default().queue_create_infos(&queues).enabled_features(&features);
        let mut statistics = vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default()
            .pipeline_executable_info(true);
        if adapter.supports_statistics() {
            extensions.push(khr::pipeline_executable_properties::NAME.as_ptr());
            info = info.push_next(&mut statistics);
        }
        let info = info.enabled_extension_names(&extensions);
        // SAFETY: the adapter was checked to offer this queue family, these features and these extensions.
        let raw = unsafe { instance.raw.create_device(adapter.raw, &info, None) }
            .with_context(|| format!("cannot open {}", adapter.info.name))?;
        // SAFETY: the device was created with one queue of this family.
        let queue = unsafe { raw.get_device_queue(family, 0) };
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: raw.clone(),
            physical_device: adapter.raw,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: gpu_allocator::AllocationSizes::new(DEVICE_BLOCK_BYTES, HOST_BLOCK_BYTES),
        });
        // SAFETY: no object has been created from the device, and it is not used again after this error.
        let allocator = allocator.inspect_err(|_| unsafe { raw.destroy_device(None) })?;
        let allocator = ManuallyDrop::new(allocator.into());
        Ok(Rc::new(Self { raw, queue, family, allocator, adapter, suspects: Suspects::default() }))
    }

    pub fn info(&self) -> &AdapterInfo {
        &self.adapter.info
    }

    /// Whether the driver is lavapipe, Mesa's software driver, which needs some workarounds.
    pub fn is_lavapipe(&self) -> bool {
        self.adapter.driver_id == Some(vk::DriverId::MESA_LLVMPIPE)
    }

    /// Whether its queue can run vertex and fragment shaders. A pure compute accelerator's cannot.
    pub fn can_draw(&self) -> bool {
        self.adapter.families[self.family as usize].queue_flags.contains(vk::QueueFlags::GRAPHICS)
    }

    pub fn max_image_side(&self) -> u32 {
        self.limits().max_image_dimension2_d
    }

    pub fn max_buffer_bytes(&self) -> u64 {
        self.limits().max_storage_buffer_range.into()
    }

    /// The size of the largest heap of device-local memory.
    pub fn local_memory_bytes(&self) -> u64 {
        // SAFETY: the adapter was enumerated from this instance, and the call only reads from it.
        let memory =
            unsafe { self.adapter.instance.raw.get_physical_device_memory_properties(self.adapter.raw) };
        let heaps = memory.memory_heaps_as_slice().iter();
        let local = heaps.filter(|heap| heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL));
        local.map(|heap| heap.size).max().unwrap_or(0)
    }

    pub fn max_texels(&self) -> u64 {
        self.limits().max_texel_buffer_elements.into()
    }

    /// The number of bytes that are currently allocated on the device.
    pub fn used_bytes(&self) -> u64 {
        self.allocator.borrow().generate_report().total_allocated_bytes
    }

    pub fn wait_idle(&self) -> Result<()> {
        // SAFETY: `Device` is not `Sync`, so no other thread can be using its queue.
        unsafe { self.raw.device_wait_idle() }.map_err(|error| self.suspects.explain(error))
    }

    pub(super) fn limits(&self) -> &vk::PhysicalDeviceLimits {
        &self.adapter.properties.limits
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: every object made from the device holds an `Rc` of it, so all of them are gone. The
        // allocator is not used after it is dropped here.
        unsafe {
            ManuallyDrop::drop(&mut self.allocator);
            self.raw.destroy_device(None);
        }
    }
}

/// A Vulkan object that is destroyed when this is dropped.
pub(super) struct Owned<T: Destroy> {
    pub raw: T,
    pub device: Rc<Device>,
}

impl<T: Destroy> Owned<T> {
    /// `raw` must have been created from `device`.
    pub fn new(device: &Rc<Device>, raw: T) -> Self {
        Self { raw, device: device.clone() }
    }
}

impl<T: Destroy> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: this is the handle's only owner, and this module's rule is that users wait for the GPU
        // before they drop an object.
        unsafe { self.raw.destroy(&self.device) }
    }
}

pub(super) trait Destroy: Copy {
    /// # Safety
    /// The object must belong to `device`, and must not be in use or be used again.
    unsafe fn destroy(self, device: &Device);
}

macro_rules! destroyed_by {
    ($($object:ident: $function:ident,)*) => {$(
        impl Destroy for vk::$object {
            unsafe fn destroy(self, device: &Device) {
                // SAFETY: the caller guarantees that the object belongs to `device` and is not in use.
                unsafe { device.raw.$function(self, None) }
            }
        }
    )*};
}

destroyed_by! {
    Buffer: destroy_buffer,
    BufferView: destroy_buffer_view,
    CommandPool: destroy_command_pool,
    DescriptorPool: destroy_descriptor_pool,
    DescriptorSetLayout: destroy_descriptor_set_layout,
    Fence: destroy_fence,
    Framebuffer: destroy_framebuffer,
    Image: destroy_image,
    ImageView: destroy_image_view,
    Pipeline: destroy_pipeline,
    PipelineCache: destroy_pipeline_cache,
    PipelineLayout: destroy_pipeline_layout,
    QueryPool: destroy_query_pool,
    RenderPass: destroy_render_pass,
    Sampler: destroy_sampler,
    Semaphore: destroy_semaphore,
}
