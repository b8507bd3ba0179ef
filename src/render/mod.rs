//! A scene to a picture.

mod bvh;
mod cast;
mod cost;
mod disk_cache;
mod exposure;
mod forms;
mod graph;
mod graphics;
mod inputs;
mod library;
mod passes;
mod pipelines;
mod records;
mod settings;
mod slot;
mod statistics;
#[cfg(test)]
mod tests;
mod uniforms;

use std::{rc::Rc, sync::Arc, time::Instant};

use anyhow::Result;
use glam::UVec2;

use self::{
    cast::InstanceRecords,
    graph::{Plan, Pool, Targets},
    inputs::{Inputs, SampleInfo},
    library::GpuAssets,
    passes::Frame,
    pipelines::Pipelines,
    slot::Slot,
};
pub use self::{
    cost::Cost,
    exposure::{Exposure, Stage},
    graphics::Mark,
    settings::{Quality, Settings, View},
    statistics::shader_statistics,
};
use crate::{
    asset::Content,
    constants::{BIND_COUNTERS, COUNTER_BUCKETS},
    gpu::{Buffer, BufferUse, CompileJob, Device, Image, Resource},
    scene::{Scene, ShaderFeatures},
};

const COUNTER_BYTES: usize = 8 * COUNTER_BUCKETS as usize;
/// In pixels. It is enough for a frame to run every pass.
const WARM_UP_HEIGHT: f32 = 64.0;

pub struct Renderer {
    /// Drawn over the pictures that follow, if the settings have room for them.
    pub marks: Vec<Mark>,
    /// The share of each side that the shaded view traces. The grading fills the picture from that.
    pub scale: f32,
    /// The older first. They are dropped first, and that waits for the GPU.
    slots: [Slot; 2],
    /// Of the picture whose samples are being retired.
    cost: Cost,
    settings: Settings,
    pipelines: Pipelines,
    /// Those of the scenes that are to come.
    prepared: Vec<ShaderFeatures>,
    library: GpuAssets,
    cast: InstanceRecords,
    inputs: Inputs,
    counters: Buffer,
    pool: Pool,
    targets: Targets,
    device: Rc<Device>,
}

/// Takes a finished picture's cost and, if they were asked for, its RGBA8 pixels from the top row down.
type Receiver<'a> = &'a mut dyn FnMut(Cost, &[u8]) -> Result<()>;

impl Renderer {
    pub fn new(device: &Rc<Device>, content: &Content, settings: Settings, size: UVec2) -> Result<Self> {
        let library = GpuAssets::upload(device, content, settings)?;
        let inputs = Inputs::new(device, 0)?;
        let counters = Buffer::new(device, COUNTER_BYTES, BufferUse::Shader)?;
        let pipelines = Pipelines::new(device, content, settings)?;
        pipelines.bindings.bind(
            &[
                &library.resources()[..],
                &inputs.resources(),
                &[(BIND_COUNTERS, Resource::Storage(&counters))],
            ]
            .concat(),
        );
        Ok(Self {
            marks: Vec::new(),
            scale: 1.0,
            slots: [Slot::new(device)?, Slot::new(device)?],
            cost: Cost::default(),
            settings,
            pipelines,
            prepared: Vec::new(),
            library,
            cast: InstanceRecords::default(),
            inputs,
            counters,
            pool: Pool::new(device),
            targets: Targets::new(device, size, settings.samples() > 1)?,
            device: device.clone(),
        })
    }

    pub fn samples(&self) -> u32 {
        self.settings.samples()
    }

    pub fn content_bytes(&self) -> u64 {
        self.library.bytes()
    }

    /// What the last exposure submitted is drawn in.
    pub fn picture(&self) -> &Image {
        &self.targets.picture
    }

    pub fn resize(&mut self, size: UVec2) -> Result<()> {
        if size != self.picture().size() {
            self.device.wait_idle()?;
            self.pool = Pool::new(&self.device);
            self.targets = Targets::new(&self.device, size, self.samples() > 1)?;
            self.prepare([])?;
        }
        Ok(())
    }

    /// The passes that trace have other pipelines for this.
    pub fn set_counting(&mut self, counting: bool) -> Result<()> {
        self.finish(&mut |_, _| Ok(()))?;
        self.settings.counting = counting;
        Ok(())
    }

    /// Allocates for scenes that are to come, and returns the jobs that compile their pipelines. A cut does not
    /// wait once those are done.
    pub fn prepare(
        &mut self,
        all_features: impl IntoIterator<Item = ShaderFeatures>,
    ) -> Result<Vec<Arc<CompileJob>>> {
        self.prepared.extend(all_features.into_iter().map(|features| self.settings.trim_features(features)));
        for &features in &self.prepared {
            let graph = passes::build(&self.fullest_frame(features));
            self.pipelines.request(&graph, features, self.settings)?;
            self.pool.reserve(&graph)?;
        }
        Ok(self.pipelines.pending())
    }

    /// The same, with the jobs left to other threads.
    pub fn prepare_in_background(
        &mut self,
        all_features: impl IntoIterator<Item = ShaderFeatures>,
    ) -> Result<()> {
        self.prepare(all_features).map(|jobs| CompileJob::start(&jobs))
    }

    /// Runs the pipelines for such a scene on a few pixels, since some drivers only compile at the first dispatch.
    pub fn warm_up(&mut self, features: ShaderFeatures) -> Result<()> {
        let small = WARM_UP_HEIGHT / self.picture().size().y as f32;
        let scale = std::mem::replace(&mut self.scale, small);
        let stage = |_| Ok(Scene { features, ..Scene::default() });
        self.finish(&mut |_, _| Ok(()))?;
        self.submit_sample(&stage, Exposure::instant(0.0), self.settings.samples() - 1, false)?;
        self.scale = scale;
        self.finish(&mut |_, _| Ok(()))
    }

    /// Starts a picture. Earlier ones go to `receive` as they finish, while the GPU has the next to work on.
    pub fn submit(
        &mut self,
        stage: Stage,
        exposure: Exposure,
        read_back: bool,
        receive: Receiver,
    ) -> Result<()> {
        for sample in 0..self.settings.samples() {
            self.retire_older(receive)?;
            self.submit_sample(stage, exposure, sample, read_back)?;
            self.slots.reverse();
        }
        Ok(())
    }

    /// One picture's pixels, once all earlier work has been dropped.
    pub fn snapshot(&mut self, stage: Stage, time: f64) -> Result<Vec<u8>> {
        let mut picture = Vec::new();
        self.submit(stage, Exposure::instant(time), true, &mut |_, _| Ok(()))?;
        self.finish(&mut |_, pixels| {
            pixels.clone_into(&mut picture);
            Ok(())
        })?;
        Ok(picture)
    }

    /// Waits for the pictures that are still in flight.
    pub fn finish(&mut self, receive: Receiver) -> Result<()> {
        for _ in 0..self.slots.len() {
            self.retire_older(receive)?;
            self.slots.reverse();
        }
        Ok(())
    }

    fn submit_sample(
        &mut self,
        stage: Stage,
        exposure: Exposure,
        sample: u32,
        read_back: bool,
    ) -> Result<()> {
        let started = Instant::now();
        let (settings, library) = (self.settings, &self.library);
        let whole = self.targets.picture.size();
        let is_last = sample == settings.samples() - 1;
        let mut scene = exposure.scene(stage, sample, settings.samples())?;
        settings.trim(&mut scene);
        let size = settings
            .shading()
            .map_or(whole, |_| (whole.as_vec2() * self.scale).ceil().as_uvec2().clamp(UVec2::ONE, whole));
        let (mark_words, marks) =
            graphics::lay_out(if is_last && settings.marks { &self.marks } else { &[] }, library.marks_start);
        let overlays: Vec<_> = scene
            .overlays
            .iter()
            .filter_map(|overlay| library.sheet(overlay, whole.y))
            .chain(marks)
            .collect();
        self.cast.update(&scene.instances, &library.entries);
        if !self.inputs.has_room_for(&self.cast) {
            self.device.wait_idle()?;
            self.inputs = Inputs::new(&self.device, self.cast.size())?;
            self.pipelines.bindings.bind(&self.inputs.resources());
        }

        let fullest = self.fullest_frame(scene.features);
        let graph = passes::build(&Frame {
            size,
            is_last,
            has_bloom: scene.look.post.bloom > 0.0,
            overlays: fullest.overlays.and(Some(&overlays)),
            ..fullest
        });
        let compiled = self.pipelines.ready(&graph, scene.features, self.settings)?;
        let slot = &mut self.slots[0];
        let imports = self.targets.with(&self.library.graphics);
        let plan = Plan::new(&graph, imports, &compiled, &self.pipelines, &mut self.pool, &mut slot.sets)?;
        let take = SampleInfo { size, sample, time: exposure.time, mark_words: &mark_words };
        let staged = inputs::stage(&scene, &self.cast, &take, &mut slot.staging)?;
        slot.pixels.resize(if read_back && is_last { 4 * whole.x as usize * whole.y as usize } else { 0 })?;
        slot.counts.resize(if self.settings.counting { COUNTER_BYTES } else { 0 })?;
        slot.commands.submit_in_parts(plan.parts(), |part, recorder| {
            if part == 0 {
                slot.timer.start(recorder);
                self.inputs.copy_from(recorder, &slot.staging, staged.clone(), &self.library);
                if self.settings.counting {
                    recorder.zero(&self.counters);
                }
                recorder.barrier();
                slot.timer.end_pass(recorder, "upload");
            }
            plan.record(part, recorder, &self.pipelines.bindings, &mut slot.timer);
            if part == plan.parts() - 1 {
                recorder.copy(&self.counters, 0..slot.counts.size(), &slot.counts, 0);
                if slot.pixels.size() > 0 {
                    recorder.read_back(&self.targets.picture, &slot.pixels);
                }
                slot.cpu = started.elapsed();
            }
        })?;
        slot.is_last = Some(is_last);
        Ok(())
    }

    fn fullest_frame(&self, features: ShaderFeatures) -> Frame<'static> {
        Frame::fullest(self.settings, features, self.picture().size(), self.library.has_graphics())
    }

    fn retire_older(&mut self, receive: Receiver) -> Result<()> {
        let slot = &mut self.slots[0];
        if slot.retire(&mut self.cost)? {
            receive(std::mem::take(&mut self.cost), slot.pixels.bytes())?;
        }
        Ok(())
    }
}
