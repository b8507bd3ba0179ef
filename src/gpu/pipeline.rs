//! Compute pipelines. They are compiled when they are first needed, or ahead of that on other threads.

use std::{
    rc::Rc,
    sync::{Arc, Mutex, OnceLock},
    thread,
};

use anyhow::{Context, Result, ensure};
use ash::{khr, prelude::VkResult, vk};
use rspirv::binary::Assemble;

use super::{
    bindings::Bindings,
    device::Owned,
    pipeline_cache::PipelineCache,
    reflect::{Interface, parse},
    specialise::specialise,
};

const MAX_COMPILERS: usize = 8;

#[derive(Clone, Copy)]
pub struct Shader {
    pub name: &'static str,
    pub spirv: &'static [u8],
}

impl Shader {
    pub fn interface(self) -> Result<Interface> {
        Interface::of(&parse(self.spirv)?).with_context(|| format!("{}.comp", self.name))
    }

    fn code(self, constants: &[(u32, u32)]) -> Result<Vec<u32>> {
        let mut module = parse(self.spirv)?;
        Interface::of(&module)?.number(&mut module);
        specialise(&mut module, constants);
        Ok(module.assemble())
    }
}

pub struct Pipeline {
    job: Arc<Job>,
    layout: Rc<Owned<vk::PipelineLayout>>,
    _cache: Rc<Owned<vk::PipelineCache>>,
}

/// The part of a pipeline that any thread can compile. Its handles are valid until it has an outcome, since the
/// pipeline keeps them alive, and gives it one when it is dropped.
pub struct Job {
    device: ash::Device,
    layout: vk::PipelineLayout,
    cache: vk::PipelineCache,
    shader: Shader,
    constants: Vec<(u32, u32)>,
    flags: vk::PipelineCreateFlags,
    outcome: OnceLock<VkResult<vk::Pipeline>>,
}

impl Job {
    /// Starts on the jobs, in their order, and leaves a core to the caller.
    pub fn start(jobs: &[Arc<Self>]) {
        let jobs: Vec<_> = jobs.iter().filter(|job| !job.is_done()).cloned().collect();
        if jobs.is_empty() {
            return;
        }
        let queue = Arc::new(Mutex::new(jobs.into_iter()));
        for _ in 1..thread::available_parallelism().map_or(1, |cores| cores.get().min(MAX_COMPILERS + 1)) {
            let queue = queue.clone();
            let next = move || queue.lock().ok()?.next();
            // Whatever no thread gets to is compiled by the one that needs it.
            thread::Builder::new()
                .stack_size(16 << 20)
                .spawn(move || std::iter::from_fn(next).for_each(|job| _ = job.finish()))
                .ok();
        }
    }

    /// Compiles the jobs on all cores, and calls `after_each` as they end.
    pub fn finish_all(jobs: &[Arc<Self>], mut after_each: impl FnMut() -> Result<()>) -> Result<()> {
        Self::start(jobs);
        // From the other end than the threads that help.
        jobs.iter().rev().try_for_each(|job| job.finish().and_then(|_| after_each()))
    }

    pub fn is_done(&self) -> bool {
        self.outcome.get().is_some()
    }

    /// Compiles it, or waits for the thread that does.
    pub fn finish(&self) -> Result<vk::Pipeline> {
        self.outcome
            .get_or_init(|| self.compile())
            .with_context(|| format!("the driver cannot compile {}.comp", self.shader.name))
    }

    fn compile(&self) -> VkResult<vk::Pipeline> {
        let code = self.shader.code(&self.constants).expect("our shaders are valid SPIR-V");
        // SAFETY: the code comes from our build, and declares only what the layout holds. These calls need no lock.
        unsafe {
            let module =
                self.device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None)?;
            let stage = vk::PipelineShaderStageCreateInfo::default()
                .stage(vk::ShaderStageFlags::COMPUTE)
                .module(module)
                .name(c"main");
            let info =
                vk::ComputePipelineCreateInfo::default().flags(self.flags).stage(stage).layout(self.layout);
            let made = self.device.create_compute_pipelines(self.cache, &[info], None);
            self.device.destroy_shader_module(module, None);
            made.map(|pipelines| pipelines[0]).map_err(|(_, error)| error)
        }
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        if let Ok(raw) = *self.job.outcome.get_or_init(|| Err(vk::Result::INCOMPLETE)) {
            drop(Owned::new(&self.layout.device, raw));
        }
    }
}

impl Pipeline {
    /// `constants` pairs specialisation ids with their values. Its job has to be finished before it is used.
    pub fn new(
        bindings: &Bindings,
        cache: &PipelineCache,
        shader: Shader,
        constants: &[(u32, u32)],
        keep_statistics: bool,
    ) -> Result<Self> {
        let layout = bindings.layout.clone();
        let mut flags = vk::PipelineCreateFlags::empty();
        if keep_statistics {
            ensure!(
                layout.device.adapter.gives_statistics(),
                "{} gives no statistics on shaders",
                layout.device.info().name
            );
            flags |= vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR;
        }
        let job = Job {
            device: layout.device.raw.clone(),
            layout: layout.raw,
            cache: cache.0.raw,
            shader,
            constants: constants.into(),
            flags,
            outcome: OnceLock::new(),
        };
        Ok(Self { job: job.into(), layout, _cache: cache.0.clone() })
    }

    pub fn job(&self) -> Arc<Job> {
        self.job.clone()
    }

    pub(super) fn raw(&self) -> vk::Pipeline {
        self.job.finish().expect("its job was finished")
    }

    /// What the driver's compiler made of it, by name. It must have been made to keep them.
    pub fn statistics(&self) -> Result<Vec<(String, String)>> {
        let device = &self.layout.device;
        let api = khr::pipeline_executable_properties::Device::new(&device.adapter.instance.raw, &device.raw);
        let info = vk::PipelineExecutableInfoKHR::default().pipeline(self.job.finish()?);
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
