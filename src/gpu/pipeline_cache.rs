//! Vulkan's pipeline cache: the driver's compiled code, in a form that can be saved between runs.

use std::rc::Rc;

use anyhow::Result;
use ash::vk;

use super::device::{Device, Owned};

pub struct PipelineCache(pub(super) Rc<Owned<vk::PipelineCache>>);

impl PipelineCache {
    /// Returns a key that differs between any two devices or drivers that cannot read each other's data.
    pub fn key(device: &Device) -> String {
        let vk::PhysicalDeviceProperties {
            vendor_id, device_id, driver_version, pipeline_cache_uuid, ..
        } = device.adapter.properties;
        let uuid = u128::from_be_bytes(pipeline_cache_uuid);
        format!("{vendor_id:x}-{device_id:x}-{driver_version:x}-{uuid:032x}")
    }

    /// `data` must be empty, or exactly what [`Self::data`] returned under the same [`Self::key`]. Drivers
    /// can crash on anything else.
    pub fn new(device: &Rc<Device>, data: &[u8]) -> Result<Self> {
        let create = |data| {
            let info = vk::PipelineCacheCreateInfo::default().initial_data(data);
            // SAFETY: the caller guarantees that the data is empty, or was written by this same driver.
            unsafe { device.raw.create_pipeline_cache(&info, None) }
        };
        Ok(Self(Owned::new(device, create(data).or_else(|_| create(&[]))?).into()))
    }

    pub fn data(&self) -> Result<Vec<u8>> {
        // SAFETY: the driver synchronises access to a pipeline cache, so other threads may be compiling into
        // it.
        Ok(unsafe { self.0.device.raw.get_pipeline_cache_data(self.0.raw) }?)
    }
}
