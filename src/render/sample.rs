//! Rendering one sample: the steps from a scene to submitted commands.
//!
//! A sample is one run of the render graph over all pixels. A picture in the player is usually a single sample.
//! Path tracing and motion blur accumulate several, and only the last one turns their sum into the picture.

use std::{
    rc::Rc,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;
use glam::UVec2;

use super::{
    assets::GpuAssets,
    emitters::SceneEmitters,
    graph::{Backing, CommandList, Graph, Imports, Targets, TransientPool},
    graphics::{self, GraphicRange, HudItem},
    instances::InstanceRecords,
    passes::{self, GraphOptions, Overlays, UserShaders},
    pipelines::Pipelines,
    scene_buffers::{self, SampleInfo, SceneBuffers, StagedRanges},
    settings::{Quality, Settings},
    sky_maps::{SkyMaps, SkyUpdate},
    slot::Slot,
    stream::{LatePages, Streamer, Transfer},
    user_shaders::GpuShaders,
};
use crate::{
    asset::Content,
    constants::{BIND_COUNTERS, COUNTER_BUCKETS, INSTANCE_TEXELS, KIND_LAYERS},
    gpu::{Buffer, BufferUse, CompileJob, Device, Image, Recorder, Resource},
    scene::{OverlayStyle, Scene, ShaderFeatures},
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
        slot.graph_bytes.resize(graph.staged.len())?;
        slot.graph_bytes.bytes_mut().copy_from_slice(&graph.staged);
        self.size_readback_buffers(request, slot)?;
        if let Some(streamer) = &mut self.streamer {
            streamer.stage(&mut slot.pages)?;
        }

        // Turn the passes into commands, and submit those.
        let backing = Backing {
            imports: self.imports(),
            pool: &self.pool,
            allocations: &allocations,
            pipelines: &pipelines,
            bindings: &self.pipelines.bindings,
            samplers: &self.shaders.samplers,
            staged: &slot.graph_bytes,
        };
        let commands = CommandList::new(&graph, &backing, &mut slot.sets)?;
        self.device.suspects.push(graph.draws().map(|program| program.shader.name.clone()).collect());
        slot.commands.submit_in_parts(commands.parts(), |part, recorder| {
            if part == 0 {
                slot.timer.start(recorder);
                self.record_upload(recorder, &slot.staging, staged.clone(), &slot.pages);
                slot.timer.end_pass(recorder, "upload");
            }
            commands.record(part, recorder, &self.pipelines.bindings, &mut slot.timer);
            if part == commands.parts() - 1 {
                self.record_readback(recorder, &slot.counts, &slot.pixels);
                slot.cpu = started.elapsed();
            }
        })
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
        self.shaders.all_programs().for_each(|program| _ = self.pipelines.request_draw(&program));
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

    fn sample_info<'a>(&self, request: &SampleRequest, hud_words: &'a [u32]) -> SampleInfo<'a> {
        let full_size = self.picture().size();
        // The inspecting views have no grading pass to scale them up, so they are always traced at full size.
        let size = match self.settings.shading() {
            Some(_) => (full_size.as_vec2() * request.scale).ceil().as_uvec2().clamp(UVec2::ONE, full_size),
            None => full_size,
        };
        SampleInfo { size, index: request.index, time: request.time, hud_words }
    }

    fn build_graph(
        &self,
        scene: &Scene,
        sample: &SampleInfo,
        is_outgoing: bool,
        sky: SkyUpdate,
        hud: &[(GraphicRange, OverlayStyle)],
    ) -> Graph {
        let all_passes = self.options_for_all_passes(scene.features);
        let height = self.picture().size().y;
        let titles = &Vec::from_iter(
            scene.overlays.iter().filter_map(|overlay| self.assets.graphic_range(overlay, height)),
        );
        passes::build(&GraphOptions {
            size: sample.size,
            is_last: self.is_last(sample.index),
            emitters: self.emitters.tree.emitters,
            has_bloom: scene.look.post.bloom > 0.0,
            is_outgoing,
            overlays: all_passes.overlays.and(Some(Overlays { titles, hud })),
            user: Some(UserShaders {
                shaders: &self.shaders,
                scene,
                sky,
                is_transparent: self.settings.transparent,
            }),
            ..all_passes
        })
    }

    fn imports(&self) -> Imports<'_> {
        Imports {
            targets: &self.targets,
            graphics: &self.assets.graphics,
            assets: self.assets.words(),
            uniforms: &self.buffers.frame,
            textures: &self.shaders.textures,
            blank: &self.shaders.blank,
            sky_light: &self.sky_maps.light,
            sky_panorama: &self.sky_maps.panorama,
            sky_view: &self.sky_maps.view,
        }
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
        let wants_pixels = request.read_back && self.finishes_picture(request);
        slot.pixels.resize(if wants_pixels { self.targets.output().read_back_bytes() } else { 0 })?;
        slot.counts.resize(if self.settings.counting { COUNTER_BYTES } else { 0 })
    }

    fn record_upload(&self, recorder: &Recorder, staging: &Buffer, staged: StagedRanges, pages: &Transfer) {
        self.buffers.copy_from(recorder, staging, staged, &self.assets);
        pages.record(recorder, self.assets.words());
        if self.settings.counting {
            recorder.zero(&self.counters);
        }
        recorder.barrier();
    }

    fn record_readback(&self, recorder: &Recorder, counts: &Buffer, pixels: &Buffer) {
        recorder.copy(&self.counters, 0..counts.size(), counts, 0);
        if pixels.size() > 0 {
            recorder.read_back(self.targets.output(), pixels);
        }
    }
}
