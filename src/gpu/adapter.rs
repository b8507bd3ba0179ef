//! Physical devices (adapters), and choosing one to render on.

use std::{ffi::CStr, fmt, sync::Arc};

use anyhow::{Context, Result, bail, ensure};
use ash::{khr, vk};
use serde::Serialize;

use super::instance::{Instance, NO_DRIVER, has_extension};

/// From here on, a number given to `--device` is part of a model's name, such as 4090, rather than an index.
const MIN_MODEL_NUMBER: usize = 100;

/// Tells whether a queue family of an adapter can present to a certain window.
pub(super) type PresentCheck<'a> = &'a dyn Fn(&Adapter, u32) -> bool;

/// The type of an adapter. The variants are in order of preference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum AdapterKind {
    Discrete,
    Integrated,
    Virtual,
    Other,
    Software,
}

#[derive(Clone, Debug, Serialize)]
pub struct AdapterInfo {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: AdapterKind,
    pub driver: String,
}

impl AdapterInfo {
    pub fn is_software(&self) -> bool {
        self.kind == AdapterKind::Software
    }
}

impl fmt::Display for AdapterInfo {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}, {}, driver {}", self.name, format!("{:?}", self.kind).to_lowercase(), self.driver)
    }
}

/// A physical device, with the properties that were queried from it.
pub struct Adapter {
    pub info: AdapterInfo,
    pub(super) instance: Arc<Instance>,
    pub(super) raw: vk::PhysicalDevice,
    pub(super) properties: vk::PhysicalDeviceProperties,
    pub(super) driver_id: Option<vk::DriverId>,
    pub(super) extensions: Vec<vk::ExtensionProperties>,
    pub(super) families: Vec<vk::QueueFamilyProperties>,
}

impl Adapter {
    /// Lists the adapters with the best first. `--device` numbers them in this order.
    pub fn all(instance: &Arc<Instance>) -> Result<Vec<Self>> {
        // SAFETY: the instance is alive, and the call only reads from it.
        let raw = unsafe { instance.raw.enumerate_physical_devices() }.context(NO_DRIVER)?;
        ensure!(!raw.is_empty(), NO_DRIVER);
        let mut adapters =
            raw.into_iter().map(|raw| Self::describe(instance, raw)).collect::<Result<Vec<_>>>()?;
        adapters.sort_by_key(|adapter| adapter.info.kind);
        Ok(adapters)
    }

    /// Returns the first usable adapter that matches `wanted`, and the queue family to use on it. `wanted` is
    /// an index into [`Self::all`] or a part of a name.
    pub(super) fn choose(
        instance: &Arc<Instance>,
        wanted: Option<&str>,
        can_present: Option<PresentCheck>,
    ) -> Result<(Self, u32)> {
        let adapters = Self::all(instance)?;
        let count = adapters.len();
        let matches = |index: usize, name: &str| match wanted.map(|wanted| (wanted, wanted.parse::<usize>()))
        {
            None => true,
            Some((_, Ok(number))) if number < count.max(MIN_MODEL_NUMBER) => number == index,
            Some((wanted, _)) => name.to_lowercase().contains(&wanted.to_lowercase()),
        };
        let mut rejections = Vec::new();
        for (_, adapter) in
            adapters.into_iter().enumerate().filter(|(index, adapter)| matches(*index, &adapter.info.name))
        {
            match adapter.queue_family(can_present) {
                Ok(family) => return Ok((adapter, family)),
                Err(reason) => rejections.push(format!("{} {reason}", adapter.info.name)),
            }
        }
        ensure!(rejections.is_empty(), "no usable Vulkan device: {}", rejections.join("; "));
        bail!("no Vulkan device matches {:?}; `voxreel devices` lists them", wanted.unwrap_or_default())
    }

    pub(super) fn supports_statistics(&self) -> bool {
        has_extension(&self.extensions, khr::pipeline_executable_properties::NAME)
    }

    fn describe(instance: &Arc<Instance>, raw: vk::PhysicalDevice) -> Result<Self> {
        // SAFETY: `raw` was enumerated from this instance, and the calls only read from it.
        let (properties, extensions, families) = unsafe {
            (
                instance.raw.get_physical_device_properties(raw),
                instance.raw.enumerate_device_extension_properties(raw)?,
                instance.raw.get_physical_device_queue_family_properties(raw),
            )
        };
        let text = |text: Result<&CStr, _>| text.unwrap_or_default().to_string_lossy().into_owned();
        let (mut driver, mut driver_id) = (format!("{:#x}", properties.driver_version), None);
        if has_extension(&extensions, khr::driver_properties::NAME)
            && properties.api_version >= vk::API_VERSION_1_1
        {
            let mut driver_properties = vk::PhysicalDeviceDriverProperties::default();
            let mut query = vk::PhysicalDeviceProperties2::default().push_next(&mut driver_properties);
            // SAFETY: the adapter has Vulkan 1.1 for this query, and the extension that defines the chained
            // struct.
            unsafe { instance.raw.get_physical_device_properties2(raw, &mut query) };
            driver = format!(
                "{} {}",
                text(driver_properties.driver_name_as_c_str()),
                text(driver_properties.driver_info_as_c_str())
            );
            driver_id = Some(driver_properties.driver_id);
        }
        let kind = match properties.device_type {
            vk::PhysicalDeviceType::DISCRETE_GPU => AdapterKind::Discrete,
            vk::PhysicalDeviceType::INTEGRATED_GPU => AdapterKind::Integrated,
            vk::PhysicalDeviceType::VIRTUAL_GPU => AdapterKind::Virtual,
            vk::PhysicalDeviceType::CPU => AdapterKind::Software,
            _ => AdapterKind::Other,
        };
        let info =
            AdapterInfo { name: text(properties.device_name_as_c_str()), kind, driver: driver.trim().into() };
        Ok(Self { info, instance: instance.clone(), raw, properties, driver_id, extensions, families })
    }

    /// Finds a queue family that the renderer can use. An error says why the adapter is unsuitable.
    fn queue_family(&self, can_present: Option<PresentCheck>) -> Result<u32> {
        ensure!(self.properties.api_version >= vk::API_VERSION_1_1, "has no Vulkan 1.1");
        let limits = &self.properties.limits;
        ensure!(limits.max_per_stage_descriptor_storage_images >= 7, "binds fewer than 7 storage images");
        ensure!(limits.max_per_stage_descriptor_storage_buffers >= 8, "binds fewer than 8 storage buffers");
        let families_with = |flags| {
            (0..)
                .zip(&self.families)
                .filter(move |(_, family)| family.queue_flags.contains(flags))
                .map(|(index, _)| index)
        };
        let Some(can_present) = can_present else {
            // Only users' shaders need a graphics queue.
            let with_graphics = families_with(vk::QueueFlags::COMPUTE | vk::QueueFlags::GRAPHICS);
            return with_graphics
                .chain(families_with(vk::QueueFlags::COMPUTE))
                .next()
                .context("cannot compute");
        };
        // The blit to the swapchain needs a graphics queue.
        families_with(vk::QueueFlags::COMPUTE | vk::QueueFlags::GRAPHICS)
            .find(|&family| {
                has_extension(&self.extensions, khr::swapchain::NAME) && can_present(self, family)
            })
            .context("cannot present to this window")
    }
}
