//! Pipelines. Each is compiled when it is first needed, or earlier on a background thread.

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
    graphics_state::GraphicsProgram,
    pipeline_cache::PipelineCache,
    reflect::{ShaderInterface, parse},
    specialise::specialise,
};

const MAX_COMPILER_THREADS: usize = 8;
const COMPILER_STACK_BYTES: usize = 16 << 20;

/// A compute shader, as `build.rs` compiled it.
#[derive(Clone, Copy)]
pub struct Shader {
    pub name: &'static str,
    pub spirv: &'static [u8],
}

impl Shader {
    pub fn interface(self) -> Result<ShaderInterface> {
        ShaderInterface::of(&parse(self.spirv)?).with_context(|| format!("{}.comp", self.name))
    }

    /// Returns the SPIR-V for the driver, with bindings assigned and the specialisation constants fixed.
    fn code(self, constants: &[(u32, u32)]) -> Result<Vec<u32>> {
        let mut module = parse(self.spirv)?;
        ShaderInterface::of(&module)?.assign_bindings(&mut module);
        specialise(&mut module, constants);
        Ok(module.assemble())
    }
}

pub struct Pipeline {
    job: Arc<CompileJob>,
    layout: Rc<Owned<vk::PipelineLayout>>,
    _cache: Rc<Owned<vk::PipelineCache>>,
}

/// The compilation of one [`Pipeline`], which any thread can run.
///
/// Its Vulkan handles are valid for as long as `outcome` is unset. The pipeline keeps them alive, and sets
/// `outcome` when it is dropped, which cancels a job that has not started.
pub struct CompileJob {
    device: ash::Device,
    layout: vk::PipelineLayout,
    cache: vk::PipelineCache,
    program: Program,
    outcome: OnceLock<VkResult<vk::Pipeline>>,
}

enum Program {
    Compute { shader: Shader, constants: Vec<(u32, u32)>, flags: vk::PipelineCreateFlags },
    Graphics(GraphicsProgram),
}

impl CompileJob {
    /// Starts compiling the jobs in order on background threads, and leaves one core free for the caller.
    pub fn start(jobs: &[Arc<Self>]) {
        let jobs: Vec<_> = jobs.iter().filter(|job| !job.is_done()).cloned().collect();
        if jobs.is_empty() {
            return;
        }
        let queue = Arc::new(Mutex::new(jobs.into_iter()));
        for _ in
            1..thread::available_parallelism().map_or(1, |cores| cores.get().min(MAX_COMPILER_THREADS + 1))
        {
            let queue = queue.clone();
            let next = move || queue.lock().ok()?.next();
            // Failing to spawn is harmless: a job that no thread reaches is compiled by whoever needs it.
            thread::Builder::new()
                .stack_size(COMPILER_STACK_BYTES)
                .spawn(move || std::iter::from_fn(next).for_each(|job| _ = job.finish()))
                .ok();
        }
    }

    /// Compiles the jobs on all cores and waits for them. It calls `after_each` once for each finished job.
    pub fn finish_all(jobs: &[Arc<Self>], mut after_each: impl FnMut() -> Result<()>) -> Result<()> {
        Self::start(jobs);
        // The background threads work from the front of the list, so this thread works from the back.
        jobs.iter().rev().try_for_each(|job| job.finish().and_then(|_| after_each()))
    }

    pub fn is_done(&self) -> bool {
        self.outcome.get().is_some()
    }

    /// Compiles the pipeline, or waits for the thread that is already compiling it.
    pub fn finish(&self) -> Result<vk::Pipeline> {
        self.outcome.get_or_init(|| self.compile()).with_context(|| match &self.program {
            Program::Compute { shader, .. } => format!("the driver cannot compile {}.comp", shader.name),
            Program::Graphics(program) => format!("the driver cannot compile {}", program.name),
        })
    }

    fn compile(&self) -> VkResult<vk::Pipeline> {
        use vk::ShaderStageFlags as Stage;
        let Self { ref device, layout, cache, .. } = *self;
        match &self.program {
            Program::Compute { shader, constants, flags } => {
                let code = shader.code(constants).expect("our shaders are valid SPIR-V");
                self.with_stage(Stage::COMPUTE, &code, |stage| {
                    let info =
                        vk::ComputePipelineCreateInfo::default().flags(*flags).stage(stage).layout(layout);
                    // SAFETY: the handles are valid while `outcome` is unset, and the shader declares only bindings
                    // that the layout has. Vulkan allows this call from any thread.
                    let created = unsafe { device.create_compute_pipelines(cache, &[info], None) };
                    created.map(|pipelines| pipelines[0]).map_err(|(_, error)| error)
                })
            }
            Program::Graphics(program) => self.with_stage(Stage::VERTEX, &program.vertex, |vertex| {
                self.with_stage(Stage::FRAGMENT, &program.fragment, |fragment| {
                    // SAFETY: these are the program's modules, and the handles are valid while `outcome` is unset.
                    unsafe { program.create_pipeline(device, cache, layout, &[vertex, fragment]) }
                })
            }),
        }
    }

    /// Lends `create` a shader module of this SPIR-V, as a pipeline's stage.
    fn with_stage(
        &self,
        stage: vk::ShaderStageFlags,
        code: &[u32],
        create: impl FnOnce(vk::PipelineShaderStageCreateInfo) -> VkResult<vk::Pipeline>,
    ) -> VkResult<vk::Pipeline> {
        // SAFETY: the device is valid while `outcome` is unset, and the SPIR-V comes from shaderc. A pipeline does not
        // need its modules once it is made.
        unsafe {
            let module =
                self.device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(code), None)?;
            let created = create(
                vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module).name(c"main"),
            );
            self.device.destroy_shader_module(module, None);
            created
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
    /// Describes a pipeline without compiling it: its [`Self::job`] must be finished before it is bound.
    /// `constants` pairs specialisation ids with their values.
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
                layout.device.adapter.supports_statistics(),
                "{} gives no statistics on shaders",
                layout.device.info().name
            );
            flags |= vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR;
        }
        Ok(Self::describe(layout, cache, Program::Compute { shader, constants: constants.into(), flags }))
    }

    /// Like [`Self::new`], for a pipeline that draws.
    pub fn graphics(bindings: &Bindings, cache: &PipelineCache, program: GraphicsProgram) -> Self {
        Self::describe(bindings.draw_layout.clone(), cache, Program::Graphics(program))
    }

    fn describe(layout: Rc<Owned<vk::PipelineLayout>>, cache: &PipelineCache, program: Program) -> Self {
        let (device, outcome) = (layout.device.raw.clone(), OnceLock::new());
        let job = CompileJob { device, layout: layout.raw, cache: cache.0.raw, program, outcome };
        Self { job: job.into(), layout, _cache: cache.0.clone() }
    }

    pub fn job(&self) -> Arc<CompileJob> {
        self.job.clone()
    }

    pub(super) fn raw(&self) -> vk::Pipeline {
        self.job.finish().expect("its job was finished")
    }

    /// Returns the driver's compiler statistics as names and values. The pipeline must have been created with
    /// `keep_statistics`.
    pub fn statistics(&self) -> Result<Vec<(String, String)>> {
        let device = &self.layout.device;
        let api = khr::pipeline_executable_properties::Device::new(&device.adapter.instance.raw, &device.raw);
        let info = vk::PipelineExecutableInfoKHR::default().pipeline(self.job.finish()?);
        let describe = |statistic: &vk::PipelineExecutableStatisticKHR| {
            use vk::PipelineExecutableStatisticFormatKHR as Format;
            // SAFETY: `format` says which field of the union the driver has set, and only that one is read.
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
        // SAFETY: `new` checked for the extension when it was given `keep_statistics`, and a compute pipeline
        // always has an executable at index 0.
        Ok(unsafe { api.get_pipeline_executable_statistics(&info) }?.iter().map(describe).collect())
    }
}
