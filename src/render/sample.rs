//! Rendering one sample: the steps from a scene to submitted commands.
//!
//! A sample is one run of the render graph over all pixels. A picture in the player is usually a single sample.
//! Path tracing and motion blur accumulate several, and only the last one turns their sum into the picture.

use std::{rc::Rc, sync::Arc, time::Instant};

use anyhow::Result;
use glam::UVec2;

use super::{
    assets::GpuAssets,
    emitters::SceneEmitters,
    exposure::{Exposure, SceneSource},
    graph::{CommandList, Graph, Targets, TransientPool},
    graphics::{self, GraphicRange, HudItem},
    instances::InstanceRecords,
    passes::{self, GraphOptions},
    pipelines::Pipelines,
    scene_buffers::{self, SampleInfo, SceneBuffers, StagedRanges},
    settings::{Quality, Settings},
    slot::Slot,
    stream::{LatePages, Streamer},
};
use crate::{
    asset::Content,
    constants::{BIND_COUNTERS, COUNTER_BUCKETS, INSTANCE_TEXELS, KIND_LAYERS},
    gpu::{Buffer, BufferUse, CompileJob, Device, Image, Resource},
    scene::{OverlayStyle, Scene, ShaderFeatures},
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
    pub scene_at: SceneSource<'a>,
    pub exposure: Exposure,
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
        let buffers = SceneBuffers::new(device, 0)?;
        let counters = Buffer::new(device, COUNTER_BYTES, BufferUse::Shader)?;
        let pipelines = Pipelines::new(device, content, &plan, settings)?;
        pipelines.bindings.bind(&assets.resources());
        pipelines.bindings.bind(&buffers.resources());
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
            targets: Targets::new(device, size, settings)?,
            device: device.clone(),
        })
    }

    /// Renders one sample with the resources of `slot`, which must be free. It does not wait for the result.
    pub fn submit(&mut self, request: &SampleRequest, slot: &mut Slot) -> Result<()> {
        let started = Instant::now();

        // Evaluate the scene, and write what the shaders need of it to the staging buffer.
        let mut scene = self.evaluate_scene(request)?;
        if let Some(streamer) = &mut self.streamer {
            streamer.update(&mut scene, &mut self.assets.entries, request.late_pages, request.index == 0)?;
        }
        self.update_instances(&scene)?;
        scene.features.lamps |= !self.emitters.lamps.is_empty();
        let (hud_words, overlays) = self.lay_out_overlays(&scene, request);
        let sample = self.sample_info(request, &hud_words);
        let staged = scene_buffers::stage(
            &scene,
            &self.instances,
            &self.emitters,
            &self.assets.skies,
            &sample,
            &mut slot.staging,
        )?;

        // List the passes, and give them their pipelines and their memory.
        let graph = self.build_graph(&scene, &sample, &overlays);
        let pipelines = self.pipelines.compile(&graph, scene.features, self.settings)?;
        let allocations = self.pool.reserve(&graph)?;

        // Turn the passes into commands, and submit those.
        let (imports, bindings) = (self.targets.resolver(&self.assets.graphics), &self.pipelines.bindings);
        let commands = CommandList::new(
            &graph,
            imports,
            &pipelines,
            bindings,
            &self.pool,
            &allocations,
            &mut slot.sets,
        )?;
        self.size_readback_buffers(request, slot)?;
        if let Some(streamer) = &mut self.streamer {
            streamer.stage(&mut slot.pages)?;
        }
        self.record_and_submit(&staged, &commands, slot, started)?;
        slot.is_last = Some(self.is_last(request.index));
        Ok(())
    }

    /// Reserves the memory and requests the pipelines that scenes with these features can need. Returns the jobs
    /// of all pipelines that are not compiled yet.
    pub fn prepare(&mut self, all_features: &[ShaderFeatures]) -> Result<Vec<Arc<CompileJob>>> {
        // In `live`, lamps stand for glowing voxels in some frames and not in others.
        let is_live = self.settings.shading() == Some(Quality::Live);
        let with_lamps = |&features: &ShaderFeatures| {
            [features, ShaderFeatures { lamps: features.lamps || features.emissive && is_live, ..features }]
        };
        for features in all_features.iter().flat_map(with_lamps) {
            let graph = passes::build(&self.options_for_all_passes(features));
            self.pipelines.request(&graph, features, self.settings)?;
            self.pool.reserve(&graph)?;
        }
        if all_features.iter().any(|features| features.emissive && features.kinds >> KIND_LAYERS & 1 == 1) {
            SceneEmitters::prepare(&self.assets.entries);
        }
        Ok(self.pipelines.pending())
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
        self.targets = Targets::new(&self.device, size, self.settings)?;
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

    /// Returns the scene at the sample's time, without whatever the settings do not show.
    fn evaluate_scene(&self, request: &SampleRequest) -> Result<Scene> {
        let mut scene = request.exposure.scene(request.scene_at, request.index, self.settings.samples())?;
        self.settings.trim(&mut scene);
        Ok(scene)
    }

    /// Builds the instances' records, their BVH and their light trees, and grows the GPU's buffers if those are too small.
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

    /// Returns the HUD's words for the graphics buffer, and all overlays to draw: the scene's, and then the HUD's.
    fn lay_out_overlays(
        &self,
        scene: &Scene,
        request: &SampleRequest,
    ) -> (Vec<u32>, Vec<(GraphicRange, OverlayStyle)>) {
        let items = if self.is_last(request.index) && self.settings.hud { request.hud } else { &[] };
        let (hud_words, hud) = graphics::encode_hud(items, self.assets.hud_start);
        let height = self.picture().size().y;
        let overlays = scene.overlays.iter().filter_map(|overlay| self.assets.graphic_range(overlay, height));
        (hud_words, overlays.chain(hud).collect())
    }

    fn sample_info<'a>(&self, request: &SampleRequest, hud_words: &'a [u32]) -> SampleInfo<'a> {
        let full_size = self.picture().size();
        // The inspecting views have no grading pass to scale them up, so they are always traced at full size.
        let size = match self.settings.shading() {
            Some(_) => (full_size.as_vec2() * request.scale).ceil().as_uvec2().clamp(UVec2::ONE, full_size),
            None => full_size,
        };
        SampleInfo { size, index: request.index, time: request.exposure.time, hud_words }
    }

    fn build_graph(
        &self,
        scene: &Scene,
        sample: &SampleInfo,
        overlays: &[(GraphicRange, OverlayStyle)],
    ) -> Graph {
        let all_passes = self.options_for_all_passes(scene.features);
        passes::build(&GraphOptions {
            size: sample.size,
            is_last: self.is_last(sample.index),
            emitters: self.emitters.tree.emitters,
            has_bloom: scene.look.post.bloom > 0.0,
            overlays: all_passes.overlays.and(Some(overlays)),
            ..all_passes
        })
    }

    fn options_for_all_passes(&self, features: ShaderFeatures) -> GraphOptions<'static> {
        GraphOptions::with_all_passes(
            self.settings,
            features,
            self.picture().size(),
            self.assets.has_graphics(),
        )
    }

    /// A buffer that this sample does not read back into gets a size of zero.
    fn size_readback_buffers(&self, request: &SampleRequest, slot: &mut Slot) -> Result<()> {
        let wants_pixels = request.read_back && self.is_last(request.index);
        slot.pixels.resize(if wants_pixels { self.targets.output().read_back_bytes() } else { 0 })?;
        slot.counts.resize(if self.settings.counting { COUNTER_BYTES } else { 0 })
    }

    /// Submits the upload, the graph's commands and the readback. The slot's CPU time is counted from `started`.
    fn record_and_submit(
        &self,
        staged: &StagedRanges,
        commands: &CommandList,
        slot: &mut Slot,
        started: Instant,
    ) -> Result<()> {
        slot.commands.submit_in_parts(commands.parts(), |part, recorder| {
            if part == 0 {
                slot.timer.start(recorder);
                self.buffers.copy_from(recorder, &slot.staging, staged.clone(), &self.assets);
                slot.pages.record(recorder, self.assets.words());
                if self.settings.counting {
                    recorder.zero(&self.counters);
                }
                recorder.barrier();
                slot.timer.end_pass(recorder, "upload");
            }
            commands.record(part, recorder, &self.pipelines.bindings, &mut slot.timer);
            if part == commands.parts() - 1 {
                recorder.copy(&self.counters, 0..slot.counts.size(), &slot.counts, 0);
                if slot.pixels.size() > 0 {
                    recorder.read_back(self.targets.output(), &slot.pixels);
                }
                slot.cpu = started.elapsed();
            }
        })
    }
}
