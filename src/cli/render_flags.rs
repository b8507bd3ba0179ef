//! The flags that choose a demo and say how to render it. `play`, `render`, `bench` and others share them.

use std::{path::PathBuf, rc::Rc, sync::Arc};

use anyhow::Result;
use clap::Args;
use glam::UVec2;

use super::{misuse, values};
use crate::{
    choice::Choice,
    codec::Layout,
    demo::Demo,
    gpu::{Device, Instance, Surface},
    render::{Quality, Settings, View},
    script::ScriptContext,
};

pub const WINDOW_SIZE: UVec2 = UVec2::new(1280, 720);

#[derive(Args, Clone)]
pub struct DemoFlags {
    /// A script, or an asset to show on a turntable [default: the bundled script, or the showcase]
    pub input: Option<PathBuf>,
    /// Give one of the script's param()s a value
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = values::setting)]
    overrides: Vec<(String, String)>,
}

impl DemoFlags {
    pub fn context(&self) -> ScriptContext {
        ScriptContext::new(self.overrides.clone())
    }

    pub fn open(&self) -> Result<Demo> {
        self.context().open(self.input.as_deref())
    }
}

#[derive(Args, Clone)]
pub struct RenderFlags {
    #[command(flatten)]
    pub source: DemoFlags,
    /// In pixels, or a name such as 1080p or 4k [default: 720p; for render, the script's or 1080p]
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    pub size: Option<UVec2>,
    /// How the light is computed [default: live, or film with --denoise]
    #[arg(long, value_parser = values::choice::<Quality>(), ignore_case = true)]
    quality: Option<Quality>,
    /// Samples for each pixel [default: 64 for film, 16 with a shutter, otherwise 1]
    #[arg(long, value_name = "N", value_parser = values::whole(1..=Settings::MAX_SAMPLES))]
    samples: Option<u32>,
    /// Filter the noise out of film; 16 samples are then enough for most scenes
    #[arg(long)]
    denoise: bool,
    /// What the picture shows
    #[arg(long, value_parser = values::choice::<View>(), default_value = View::default().name(), ignore_case = true)]
    view: View,
    /// How voxels lie in GPU memory
    #[arg(long, value_parser = values::choice::<Layout>(), default_value = Layout::default().name(), ignore_case = true)]
    layout: Layout,
    /// The budget for assets on the GPU, past which voxels stream [default: it follows the device]
    #[arg(long, value_name = "MIB", value_parser = values::mebibytes)]
    gpu_memory: Option<u64>,
    /// A number from `voxreel devices`, or a part of a name [default: the best]
    #[arg(long)]
    device: Option<String>,
    /// Run Vulkan's validation layer, and fail on any message
    #[arg(long)]
    pub validate: bool,
}

impl RenderFlags {
    /// The quality that the flags ask for, if they ask for any.
    pub fn quality(&self) -> Option<Quality> {
        self.quality.or(self.denoise.then_some(Quality::Film))
    }

    pub fn settings(&self) -> Result<Settings> {
        let quality = self.quality().unwrap_or_default();
        if self.denoise && quality != Quality::Film {
            return Err(misuse(format!("--denoise is for --quality film; {} has no noise", quality.name())));
        }
        Ok(Settings {
            layout: self.layout,
            view: self.view,
            quality,
            samples: self.samples,
            denoise: self.denoise,
            gpu_memory: self.gpu_memory,
            ..Settings::default()
        })
    }

    pub fn headless_device(&self) -> Result<Rc<Device>> {
        self.device(&Instance::headless(self.validate)?, None)
    }

    pub fn device(&self, instance: &Arc<Instance>, surface: Option<&Surface>) -> Result<Rc<Device>> {
        let device = Device::new(instance, self.device.as_deref(), surface)?;
        if device.info().is_software() {
            eprintln!("note: {} is a software driver, far slower than a GPU", device.info().name);
        }
        Ok(device)
    }
}
