//! Compute pipelines.

use anyhow::{Context, Result, ensure};
use ash::{khr, vk};

use super::{Bindings, device::Owned, prune::prune};

#[derive(Clone, Copy)]
pub struct Shader {
    pub name: &'static str,
    pub spirv: &'static [u8],
}

pub struct Pipeline(pub(super) Owned<vk::Pipeline>);

impl Pipeline {
    /// `constants` pairs specialisation ids with their values.
    pub fn new(
        bindings: &Bindings,
        shader: Shader,
        constants: &[(u32, u32)],
        keep_statistics: bool,
    ) -> Result<Self> {
        let device = &bindings.layout.device;
        ensure!(
            !keep_statistics || device.adapter.gives_statistics(),
            "{} gives no statistics on shaders",
            device.info().name
        );
        let over =
            std::env::var("SPV").ok().and_then(|p| std::fs::read(format!("{p}/{}.spv", shader.name)).ok()); //EXPERIMENT
        let code = prune(over.as_deref().unwrap_or(shader.spirv), constants)?;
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
            let mut flags = vk::PipelineCreateFlags::DISPATCH_BASE;
            if keep_statistics {
                flags |= vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR;
            }
            let info = vk::ComputePipelineCreateInfo::default()
                .flags(flags)
                .stage(stage)
                .layout(bindings.layout.raw);
            let made = device.raw.create_compute_pipelines(vk::PipelineCache::null(), &[info], None);
            Ok(Self(Owned::new(
                device,
                made.map_err(|(_, error)| error)
                    .with_context(|| format!("the driver cannot compile {}.comp", shader.name))?[0],
            )))
        }
    }

    /// What the driver's compiler made of it, by name. It must have been made to keep them.
    pub fn statistics(&self) -> Result<Vec<(String, String)>> {
        let device = &self.0.device;
        let api = khr::pipeline_executable_properties::Device::new(&device.adapter.instance.raw, &device.raw);
        let info = vk::PipelineExecutableInfoKHR::default().pipeline(self.0.raw);
        let describe = |statistic: &vk::PipelineExecutableStatisticKHR| {
            use vk::PipelineExecutableStatisticFormatKHR as Format;
            // SAFETY: the format says which field is set.
            let value = unsafe {
                match statistic.format {
                    Format::BOOL32 => statistic.value.b32.to_string(),
                    Format::INT64 => statistic.value.i64.to_string(),
                    Format::UINT64 => statistic.value.u64.to_string(),
                    _ => statistic.value.f64.to_string(),
                }
            };
            (statistic.name_as_c_str().unwrap_or_default().to_string_lossy().into_owned(), value)
        };
        // SAFETY: the extension is enabled, and a compute pipeline has an executable 0.
        Ok(unsafe { api.get_pipeline_executable_statistics(&info) }?.iter().map(describe).collect())
    }
}
