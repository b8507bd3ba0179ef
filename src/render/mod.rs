//! A scene to a picture.

mod bvh;
mod canvas;
mod cost;
mod exposure;
mod forms;
mod graphics;
mod inputs;
mod library;
mod passes;
mod programs;
mod records;
mod settings;
mod slot;
#[cfg(test)]
mod tests;
mod uniforms;

use std::{cell::RefCell, rc::Rc, time::Instant};

use anyhow::Result;
use glam::UVec2;

use self::{
    canvas::Canvas,
    inputs::{Cast, Inputs, Take},
    library::Library,
    passes::Recording,
    programs::{BINDINGS, Programs},
    slot::Slot,
};
pub use self::{
    cost::Cost,
    exposure::{Exposure, Stage},
    graphics::Mark,
    passes::Statistics,
    settings::{Quality, Settings, View},
};
use crate::{
    asset::Content,
    constants::{BIND_COUNTERS, COUNTER_BUCKETS},
    gpu::{Bindings, Buffer, BufferUse, Device, Image, Resource},
    scene::Needs,
};

const COUNTER_BYTES: usize = 8 * COUNTER_BUCKETS as usize;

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
    programs: Programs,
    bindings: Bindings,
    library: Library,
    inputs: Inputs,
    counters: Buffer,
    canvas: Canvas,
    device: Rc<Device>,
}

/// Takes a finished picture's cost and, if they were asked for, its RGBA8 pixels from the top row down.
type Receiver<'a> = &'a mut dyn FnMut(Cost, &[u8]) -> Result<()>;

impl Renderer {
    pub fn new(device: &Rc<Device>, content: &Content, settings: Settings, size: UVec2) -> Result<Self> {
        let library = Library::upload(device, content, settings)?;
        let inputs = Inputs::new(device, 0)?;
        let canvas = Canvas::new(device, settings, size)?;
        let counters = Buffer::new(device, COUNTER_BYTES, BufferUse::Shader)?;
        let bindings = Bindings::new(device, &BINDINGS)?;
        bindings.bind(
            &[
                &library.resources()[..],
                &inputs.resources(),
                &canvas.resources(),
                &[(BIND_COUNTERS, Resource::Storage(&counters))],
            ]
            .concat(),
        );
        let programs = Programs::new(device, &bindings, content, settings, None)?;
        Ok(Self {
            marks: Vec::new(),
            scale: 1.0,
            slots: [Slot::new(device)?, Slot::new(device)?],
            cost: Cost::default(),
            settings,
            programs,
            bindings,
            library,
            inputs,
            counters,
            canvas,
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
        &self.canvas.picture
    }

    pub fn resize(&mut self, size: UVec2) -> Result<()> {
        if size != self.picture().size() {
            self.device.wait_idle()?;
            self.canvas = Canvas::new(&self.device, self.settings, size)?;
            self.bindings.bind(&self.canvas.resources());
        }
        Ok(())
    }

    /// Compiles the passes again.
    pub fn set_counting(&mut self, counting: bool) -> Result<()> {
        self.finish(&mut |_, _| Ok(()))?;
        self.settings.counting = counting;
        self.programs.forget_tracings();
        Ok(())
    }

    /// Compiles ahead for scenes that are to come, so that a cut does not wait for it.
    pub fn prepare(&mut self, all_needs: impl IntoIterator<Item = Needs>) -> Result<()> {
        self.programs.prepare(&self.bindings, self.settings, all_needs)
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
        let Self { settings, library, .. } = &*self;
        let whole = self.picture().size();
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
        let cast = Cast::of(&scene, library);
        if !self.inputs.has_room_for(&cast) {
            self.device.wait_idle()?;
            self.inputs = Inputs::new(&self.device, cast.size())?;
            self.bindings.bind(&self.inputs.resources());
        }

        let (tracing, developing) = self.programs.ready(&self.bindings, self.settings, scene.needs)?;
        let slot = &mut self.slots[0];
        let staged = inputs::stage(
            &scene,
            &cast,
            &Take { size, sample, time: exposure.time, mark_words: &mark_words },
            &mut slot.staging,
        )?;
        slot.pixels.resize(if read_back && is_last { 4 * whole.x as usize * whole.y as usize } else { 0 })?;
        slot.counts.resize(if self.settings.counting { COUNTER_BYTES } else { 0 })?;
        slot.commands.submit(|recorder| {
            slot.timer.start(recorder);
            let mut frame = Recording {
                recorder,
                timer: &mut slot.timer,
                bindings: &self.bindings,
                canvas: &self.canvas,
                size,
            };
            self.inputs.copy_from(recorder, &slot.staging, staged, &self.library);
            if self.settings.counting {
                recorder.zero(&self.counters);
            }
            frame.end_pass("upload");
            tracing.trace(&mut frame);
            if is_last {
                developing.develop(&mut frame, &scene.look.post, &overlays);
            }
            recorder.copy(&self.counters, 0..slot.counts.size(), &slot.counts, 0);
            if slot.pixels.size() > 0 {
                recorder.read_back(&self.canvas.picture, &slot.pixels);
            }
            slot.cpu = started.elapsed();
        })?;
        slot.is_last = Some(is_last);
        Ok(())
    }

    fn retire_older(&mut self, receive: Receiver) -> Result<()> {
        let slot = &mut self.slots[0];
        if slot.retire(&mut self.cost)? {
            receive(std::mem::take(&mut self.cost), slot.pixels.bytes())?;
        }
        Ok(())
    }
}

/// Compiles what a renderer would, and runs nothing.
pub fn shader_statistics(
    device: &Rc<Device>,
    content: &Content,
    needs: Needs,
    settings: Settings,
) -> Result<Vec<Statistics>> {
    let bindings = Bindings::new(device, &BINDINGS)?;
    let mut programs = Programs::new(device, &bindings, content, settings, Some(RefCell::default()))?;
    programs.prepare(&bindings, settings, [needs])?;
    Ok(programs.statistics.unwrap_or_default().into_inner())
}
