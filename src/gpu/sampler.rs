//! Samplers, which say how a texture is filtered and what lies past its edges.

use std::rc::Rc;

use anyhow::Result;
use ash::vk;

use super::device::{Device, Owned};
use crate::shader_call::{Filter, Sampling, Wrap};

pub struct Sampler {
    pub(super) handle: Owned<vk::Sampler>,
    /// Without this, it is bound with a view of the first mip level alone.
    pub(super) uses_mips: bool,
}

impl Sampler {
    pub fn new(device: &Rc<Device>, Sampling { filter, wrap }: Sampling) -> Result<Self> {
        let (texels, levels) = match filter {
            Filter::Nearest => (vk::Filter::NEAREST, vk::SamplerMipmapMode::NEAREST),
            Filter::Linear => (vk::Filter::LINEAR, vk::SamplerMipmapMode::NEAREST),
            Filter::Mipmap => (vk::Filter::LINEAR, vk::SamplerMipmapMode::LINEAR),
        };
        let (clamp, repeat) = (vk::SamplerAddressMode::CLAMP_TO_EDGE, vk::SamplerAddressMode::REPEAT);
        let (across, down) = match wrap {
            Wrap::Clamp => (clamp, clamp),
            Wrap::Repeat => (repeat, repeat),
            Wrap::Panorama => (repeat, clamp),
        };
        let uses_mips = filter == Filter::Mipmap;
        let info = vk::SamplerCreateInfo::default()
            .mag_filter(texels)
            .min_filter(texels)
            .mipmap_mode(levels)
            .address_mode_u(across)
            .address_mode_v(down)
            .max_lod(if uses_mips { vk::LOD_CLAMP_NONE } else { 0.0 });
        // SAFETY: the device is alive, and `info` asks for no optional feature.
        Ok(Self { handle: Owned::new(device, unsafe { device.raw.create_sampler(&info, None) }?), uses_mips })
    }
}
