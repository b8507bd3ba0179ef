//! Compute pipelines.

use std::io::Cursor;

use anyhow::{Context, Result};
use ash::vk;

use super::{Bindings, device::Owned};

pub struct Pipeline(pub(super) Owned<vk::Pipeline>);

impl Pipeline {
    /// `constants` pairs specialisation ids with their values.
    pub fn new(bindings: &Bindings, spirv: &[u8], constants: &[(u32, u32)]) -> Result<Self> {
        let device = &bindings.layout.device;
        let code = ash::util::read_spv(&mut Cursor::new(spirv))?;
        let entry = |(index, &(constant_id, _)): (u32, _)| vk::SpecializationMapEntry {
            constant_id,
            offset: 4 * index,
            size: 4,
        };
        let entries: Vec<_> = (0..).zip(constants).map(entry).collect();
        let values: Vec<u32> = constants.iter().map(|constant| constant.1).collect();
        let specialization =
            vk::SpecializationInfo::default().map_entries(&entries).data(bytemuck::cast_slice(&values));
        // SAFETY: the code comes from our build, and declares only what `bindings` holds.
        unsafe {
            let module =
                device.raw.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None)?;
            let module = Owned::new(device, module);
            let stage = vk::PipelineShaderStageCreateInfo::default()
                .stage(vk::ShaderStageFlags::COMPUTE)
                .module(module.raw)
                .name(c"main")
                .specialization_info(&specialization);
            let info = vk::ComputePipelineCreateInfo::default().stage(stage).layout(bindings.layout.raw);
            let made = device.raw.create_compute_pipelines(vk::PipelineCache::null(), &[info], None);
            Ok(Self(Owned::new(
                device,
                made.map_err(|(_, error)| error).context("the driver cannot compile a shader")?[0],
            )))
        }
    }
}
