//! Rendering one sample: the steps from a scene to submitted commands.
//!
//! A sample is one run of the render graph over all pixels. A picture in the player is usually a single sample.
//! Path tracing and motion blur accumulate several, and only the last one turns their sum into the picture.

mod graphs;
mod record;

use std::{
    rc::Rc,
    time::{Duration, Instant},
};

use anyhow::Result;
use glam::UVec2;

use super::{
    assets::GpuAssets,
    emitters::SceneEmitters,
    graph::{Targets, TransientPool},
    graphics::{self, HudItem},
    instances::InstanceRecords,
    pipelines::Pipelines,
    scene_buffers::{self, SampleInfo, SceneBuffers},
    settings::Settings,
    sky_maps::SkyMaps,
    slot::Slot,
    stream::{LatePages, Streamer},
    user_shaders::GpuShaders,
};
use crate::{
    asset::Content,
    constants::{BIND_COUNTERS, COUNTER_BUCKETS, INSTANCE_TEXELS},
    gpu::{Buffer, BufferUse, Device, Image, Resource},
    scene::Scene,
    user_shader::Role,
};

/// Each bucket holds a count of rays and a count of steps.
const COUNTER_BYTES: usize = size_of::<[u32; 2]>() * COUNTER_BUCKETS as usize;

/// The pipelines and the GPU memory that all samples share.
pub struct SampleRenderer {
    pub settings: Settings,
    /// It is `None` if all assets are resident.
    pub streamer: Option<Streamer>,
    pipelines: Pipelines,
    assets: GpuAssets,
    shaders: GpuShaders,
    sky_maps: SkyMaps,
    instances: InstanceRecords,
    emitters: SceneEmitters,
    buffers: SceneBuffers,
    counters: Buffer,
    pool: TransientPool,
    targets: Targets,
    device: Rc<Device>,
}

/// The sample to render.
pub struct SampleRequest<'a> {
    /// The picture's nominal time.
    pub time: f64,
    /// The CPU time that evaluating the sample's scene took.
    pub evaluation: Duration,
    /// Whether the sample belongs to the picture that a transition leaves.
    pub is_outgoing: bool,
    /// The sample's number within its picture, from 0.
    pub index: u32,
    /// The fraction of the picture's width and height to trace.
    pub scale: f32,
    pub hud: &'a [HudItem],
    /// Whether the picture is copied to the host, if this sample finishes it.
    pub read_back: bool,
    pub late_pages: LatePages,
}

impl SampleRenderer {
    pub fn new(device: &Rc<Device>, content: &Content, settings: Settings, size: UVec2) -> Result<Self> {
        let (assets, plan) = GpuAssets::upload(device, content, settings)?;
        let shaders = GpuShaders::upload(device, content, settings)?;
        let sky_maps = SkyMaps::new(device, &shaders, size, settings)?;
        let buffers = SceneBuffers::new(device, 0)?;
        let counters = Buffer::new(device, COUNTER_BYTES, BufferUse::Shader)?;
        let pipelines = Pipelines::new(device, content, &plan, settings)?;
        pipelines.bindings.bind(&assets.resources());
        pipelines.bindings.bind(&buffers.resources());
        pipelines.bindings.bind(&sky_maps.resources(&shaders));
        pipelines.bindings.bind(&[(BIND_COUNTERS, Resource::Storage(&counters))]);
        Ok(Self {
            settings,
            streamer: Streamer::new(content, &plan, settings)?,
            pipelines,
            assets,
            instances: InstanceRecords::default(),
            emitters: SceneEmitters::default(),
            buffers,
            counters,
            pool: TransientPool::new(device),
            targets: Targets::new(device, size, settings, shaders.has(Role::Transition))?,
            shaders,
            sky_maps,
            device: device.clone(),
        })
    }

    /// Renders one sample with the resources of `slot`, which must be free. It does not wait for the result.
    pub fn submit(&mut self, scene: Scene, request: &SampleRequest, slot: &mut Slot) -> Result<()> {
        self.try_submit(scene, request, slot).inspect_err(|_| self.sky_maps.forget())?;
        slot.cpu += request.evaluation;
        slot.is_last = Some(self.finishes_picture(request));
        Ok(())
    }

    fn try_submit(&mut self, mut scene: Scene, request: &SampleRequest, slot: &mut Slot) -> Result<()> {
        let started = Instant::now();

        // Write what the shaders need of the scene to the staging buffer.
        if let Some(streamer) = &mut self.streamer {
            streamer.update(&mut scene, &mut self.assets.entries, request.late_pages)?;
        }
        self.update_instances(&scene)?;
        scene.features.lamps |= !self.emitters.lamps.is_empty();
        let items = if self.finishes_picture(request) && self.settings.hud { request.hud } else { &[] };
        let (hud_words, hud) = graphics::encode_hud(items, self.assets.hud_start);
        let sample = self.sample_info(request, &hud_words);
        let staged = scene_buffers::stage(
            &scene,
            &self.instances,
            &self.emitters,
            &self.assets,
            &sample,
            &mut slot.staging,
        )?;

        // List the passes, and give them their pipelines and their memory.
        let sky = self.sky_maps.update(&scene, sample.size);
        let graph = self.build_graph(&scene, &sample, request.is_outgoing, sky, &hud);
        let pipelines = self.pipelines.compile(&graph, scene.features, self.settings)?;
        let allocations = self.pool.reserve(&graph)?;
        self.size_readback_buffers(request, slot)?;
        if let Some(streamer) = &mut self.streamer {
            streamer.stage(&mut slot.pages)?;
        }

        // Turn the passes into commands, and submit those.
        self.record_and_submit(&graph, &pipelines, &allocations, &staged, slot, started)
    }

    /// Uploads every page with the resources of `slot`, which must be free, if all fit together.
    pub fn load_all(&mut self, slot: &mut Slot) -> Result<()> {
        let Some(streamer) = &mut self.streamer else { return Ok(()) };
        streamer.load_all(&mut slot.pages, |pages| {
            slot.commands.submit(|recorder| pages.record(recorder, self.assets.words()))?;
            slot.commands.wait()
        })
    }

    /// Waits for the GPU, replaces the picture with one of `size`, and frees the transient images.
    pub fn resize(&mut self, size: UVec2) -> Result<()> {
        self.device.wait_idle()?;
        self.pool = TransientPool::new(&self.device);
        self.targets = Targets::new(&self.device, size, self.settings, self.shaders.has(Role::Transition))?;
        self.sky_maps = SkyMaps::new(&self.device, &self.shaders, size, self.settings)?;
        self.pipelines.bindings.bind(&self.sky_maps.resources(&self.shaders));
        Ok(())
    }

    pub fn picture(&self) -> &Image {
        &self.targets.picture
    }

    pub fn content_bytes(&self) -> u64 {
        self.assets.fixed_bytes + self.streamer.as_ref().map_or(0, Streamer::peak_bytes)
    }

    fn is_last(&self, sample: u32) -> bool {
        sample == self.settings.samples() - 1
    }

    fn finishes_picture(&self, request: &SampleRequest) -> bool {
        self.is_last(request.index) && !request.is_outgoing
    }

    /// Builds the instances' records, their BVH and their light trees, and grows the GPU's buffers to hold them.
    fn update_instances(&mut self, scene: &Scene) -> Result<()> {
        self.instances.update(&scene.instances, &self.assets.entries);
        self.emitters.update(scene, &self.instances, &self.assets.entries, self.settings.shading());
        let capacity = (self.instances.texel_count() + self.emitters.tree.texels.len())
            .div_ceil(INSTANCE_TEXELS as usize);
        if !self.buffers.can_hold(capacity) {
            self.device.wait_idle()?;
            self.buffers = SceneBuffers::new(&self.device, capacity)?;
            self.pipelines.bindings.bind(&self.buffers.resources());
        }
        Ok(())
    }

    fn sample_info<'a>(&self, request: &SampleRequest, hud_words: &'a [u32]) -> SampleInfo<'a> {
        let full_size = self.picture().size();
        // The inspecting views have no grading pass to scale them up, so they are always traced at full size.
        let size = match self.settings.shading() {
            Some(_) => (full_size.as_vec2() * request.scale).ceil().as_uvec2().clamp(UVec2::ONE, full_size),
            None => full_size,
        };
        SampleInfo { size, index: request.index, time: request.time, hud_words }
    }
}
