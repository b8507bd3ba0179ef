//! A window's Vulkan surface, and the constructors of an instance and a device that can present to it.
//!
//! Only this file and `swapchain.rs` depend on the window system.

use std::{rc::Rc, sync::Arc};

use anyhow::{Context, Result};
use ash::{khr, vk};
use winit::{
    raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle},
    window::Window,
};

use super::{adapter::Adapter, device::Device, instance::Instance};

impl Instance {
    /// Creates an instance that can make surfaces for the windows of `display`.
    pub fn for_display(validate: bool, display: RawDisplayHandle) -> Result<Arc<Self>> {
        Self::with_extensions(validate, ash_window::enumerate_required_extensions(display)?.into())
    }
}

impl Device {
    /// Opens the best device, or the `wanted` one, that can present to `surface`. Without a surface it is headless.
    pub fn new(
        instance: &Arc<Instance>,
        wanted: Option<&str>,
        surface: Option<&Surface>,
    ) -> Result<Rc<Self>> {
        let Some(surface) = surface else { return Self::headless(instance, wanted) };
        Self::open(instance, wanted, Some(&|adapter, family| surface.is_supported_by(adapter, family)))
    }
}

pub struct Surface {
    pub(super) raw: vk::SurfaceKHR,
    pub(super) api: khr::surface::Instance,
    _instance: Arc<Instance>,
    pub(super) window: Arc<Window>,
}

impl Surface {
    pub fn new(instance: &Arc<Instance>, window: Arc<Window>) -> Result<Self> {
        let display = window.display_handle()?.as_raw();
        let handle = window.window_handle()?.as_raw();
        // SAFETY: both handles come from a live window, and the surface keeps that window and the instance
        // alive until it is destroyed.
        let raw =
            unsafe { ash_window::create_surface(&instance.entry, &instance.raw, display, handle, None) };
        let api = khr::surface::Instance::new(&instance.entry, &instance.raw);
        Ok(Self {
            raw: raw.context("Vulkan cannot draw in this window")?,
            api,
            _instance: instance.clone(),
            window,
        })
    }

    fn is_supported_by(&self, adapter: &Adapter, family: u32) -> bool {
        // SAFETY: the adapter and the surface come from the same instance, and `family` is one of the
        // adapter's.
        unsafe { self.api.get_physical_device_surface_support(adapter.raw, family, self.raw) }
            .unwrap_or(false)
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: a `Swapchain` owns its surface, and destroys its own handle before it drops the surface.
        unsafe { self.api.destroy_surface(self.raw, None) };
    }
}
