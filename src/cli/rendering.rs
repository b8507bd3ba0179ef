//! What `play`, `render` and `bench` share.

use std::{path::PathBuf, rc::Rc, sync::Arc};

use anyhow::Result;
use clap::Args;
use glam::UVec2;
use winit::{raw_window_handle::HasDisplayHandle, window::Window};

use super::values;
use crate::{
    codec::Layout,
    demo::Demo,
    gpu::{Device, Instance, Surface},
    render::{Settings, View},
};

pub const WINDOW_SIZE: UVec2 = UVec2::new(1280, 720);

#[derive(Args)]
pub struct Rendering {
    /// A script, or an asset to show on a turntable [default: the built-in showcase]
    input: Option<PathBuf>,
    /// The picture's size in pixels [default: 1280x720, and 1920x1080 for render]
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    pub size: Option<UVec2>,
    /// A number from `voxreel devices`, or a part of a name [default: the best]
    #[arg(long)]
    device: Option<String>,
    /// Run Vulkan's validation layer, and fail on any message
    #[arg(long)]
    validate: bool,
    /// How voxels lie in GPU memory
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    layout: Layout,
    /// What the picture shows
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    view: View,
}

impl Rendering {
    pub fn demo(&self) -> Result<Demo> {
        Demo::open(self.input.as_deref())
    }

    pub fn settings(&self) -> Settings {
        Settings { layout: self.layout, view: self.view }
    }

    pub fn headless_device(&self) -> Result<Rc<Device>> {
        self.device(&Instance::new(self.validate, None)?, None)
    }

    pub fn window_device(&self, window: Arc<Window>) -> Result<(Rc<Device>, Surface)> {
        let instance = Instance::new(self.validate, Some(window.display_handle()?.as_raw()))?;
        let surface = Surface::new(&instance, window)?;
        Ok((self.device(&instance, Some(&surface))?, surface))
    }

    fn device(&self, instance: &Arc<Instance>, surface: Option<&Surface>) -> Result<Rc<Device>> {
        let device = Device::new(instance, self.device.as_deref(), surface)?;
        if device.info().is_software() {
            eprintln!("note: {} is a software driver, far slower than a GPU", device.info().name);
        }
        Ok(device)
    }
}
