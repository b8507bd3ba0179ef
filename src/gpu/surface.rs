//! A window, as Vulkan sees it.

use std::sync::Arc;

use anyhow::{Context, Result};
use ash::{khr, vk};
use winit::{
    raw_window_handle::{HasDisplayHandle, HasWindowHandle},
    window::Window,
};

use super::{Adapter, Instance};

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
        // SAFETY: the surface holds both the window and the instance.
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

    pub(super) fn is_served_by(&self, adapter: &Adapter, family: u32) -> bool {
        // SAFETY: a plain query.
        unsafe { self.api.get_physical_device_surface_support(adapter.raw, family, self.raw) }
            .unwrap_or(false)
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: a swapchain owns its surface, and is destroyed first.
        unsafe { self.api.destroy_surface(self.raw, None) };
    }
}
