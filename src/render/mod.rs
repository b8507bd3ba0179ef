//! A scene to a picture.

mod bvh;
mod inputs;
mod library;
mod passes;
mod records;
mod settings;
#[cfg(test)]
mod tests;

use std::{
    rc::Rc,
    time::{Duration, Instant},
};

use anyhow::Result;
use glam::UVec2;

pub use self::settings::{Settings, View};
use self::{inputs::Inputs, library::Library, passes::Passes};
use crate::{
    asset::Asset,
    constants::{BIND_COUNTERS, BIND_PICTURE, BIND_WIDE_WORDS, BIND_WORDS, COUNTER_BUCKETS},
    gpu::{Bindings, Buffer, BufferUse, Commands, Device, Image, PassTime, Resource, Timer},
    scene::Scene,
};

const FRAMES_IN_FLIGHT: usize = 2;
const COUNTER_BYTES: usize = 8 * COUNTER_BUCKETS as usize;

/// What a frame brings back to the host, beside its times.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fetch {
    Nothing,
    Pixels,
    /// Counting slows the frame down.
    Work,
}

pub struct Finished<'a> {
    fetched: &'a [u8],
    pub passes: Vec<PassTime>,
    /// Spent on the scene, its BVH and the commands, but not on waiting.
    pub cpu: Duration,
}

impl Finished<'_> {
    /// RGBA8 from the top row down, after [`Fetch::Pixels`].
    pub fn pixels(&self) -> &[u8] {
        self.fetched
    }

    /// The rays cast and the steps that they took, after [`Fetch::Work`].
    pub fn work(&self) -> [u64; 2] {
        let buckets: &[[u32; 2]] = bytemuck::cast_slice(self.fetched);
        [0, 1].map(|counter| buckets.iter().map(|bucket| u64::from(bucket[counter])).sum())
    }
}

/// What each frame in flight has to itself.
struct Slot {
    commands: Commands,
    staging: Buffer,
    readback: Buffer,
    timer: Timer,
    cpu: Duration,
}

pub struct Renderer {
    /// Oldest first. They are dropped first, and that waits for the GPU.
    slots: Vec<Slot>,
    passes: Passes,
    bindings: Bindings,
    library: Library,
    inputs: Inputs,
    counters: Buffer,
    picture: Image,
    device: Rc<Device>,
}

impl Renderer {
    pub fn new(device: &Rc<Device>, assets: &[Asset], settings: Settings, size: UVec2) -> Result<Self> {
        let library = Library::upload(device, assets, settings.layout)?;
        let inputs = Inputs::new(device, 0)?;
        let counters = Buffer::new(device, COUNTER_BYTES, BufferUse::Shader)?;
        let picture = Image::rgba8(device, size)?;
        let own = [
            (BIND_WORDS, Resource::Texels(&library.words)),
            (BIND_WIDE_WORDS, Resource::Storage(&library.words.buffer)),
            (BIND_COUNTERS, Resource::Storage(&counters)),
            (BIND_PICTURE, Resource::Image(&picture)),
        ];
        let bindings = Bindings::new(device, &[&own[..], &inputs.resources()].concat())?;
        let slot = |_| {
            let (staging, readback) =
                (Buffer::new(device, 0, BufferUse::Upload)?, Buffer::new(device, 0, BufferUse::Readback)?);
            Ok(Slot {
                commands: Commands::new(device)?,
                staging,
                readback,
                timer: Timer::new(device)?,
                cpu: Duration::ZERO,
            })
        };
        let slots = (0..FRAMES_IN_FLIGHT).map(slot).collect::<Result<_>>()?;
        let passes = Passes::new(settings, &library);
        Ok(Self { slots, passes, bindings, library, inputs, counters, picture, device: device.clone() })
    }

    pub fn asset_bytes(&self) -> u64 {
        self.library.words.buffer.size() as u64
    }

    /// What the last frame submitted is drawn in. It holds sRGB values.
    pub fn picture(&self) -> &Image {
        &self.picture
    }

    pub fn resize(&mut self, size: UVec2) -> Result<()> {
        if size != self.picture.size() {
            self.device.wait_idle()?;
            self.picture = Image::rgba8(&self.device, size)?;
            self.bindings.rebind(&[(BIND_PICTURE, Resource::Image(&self.picture))]);
        }
        Ok(())
    }

    /// Starts a frame, as soon as fewer than two are in flight.
    pub fn submit(&mut self, scene: &Scene, fetch: Fetch) -> Result<()> {
        self.slots[0].commands.wait()?;
        let started = Instant::now();
        if !self.inputs.has_room_for(scene) {
            self.device.wait_idle()?;
            self.inputs = Inputs::new(&self.device, scene.instances.len())?;
            self.bindings.rebind(&self.inputs.resources());
        }
        let size = self.picture.size();
        let pipeline = self.passes.pipeline(&self.bindings, fetch == Fetch::Work)?;
        self.slots.rotate_left(1);
        let Slot { commands, staging, readback, timer, cpu } = &mut self.slots[FRAMES_IN_FLIGHT - 1];
        let staged = inputs::stage(scene, &self.library, size, staging)?;
        readback.resize(match fetch {
            Fetch::Nothing => 0,
            Fetch::Pixels => 4 * size.x as usize * size.y as usize,
            Fetch::Work => COUNTER_BYTES,
        })?;
        commands.submit(|recorder| {
            timer.start(recorder);
            self.inputs.copy_from(recorder, staging, staged);
            if fetch == Fetch::Work {
                recorder.zero(&self.counters);
            }
            timer.end_pass(recorder, "upload");
            recorder.dispatch(pipeline, &self.bindings, passes::tiles(size));
            timer.end_pass(recorder, "trace");
            match fetch {
                Fetch::Nothing => {}
                Fetch::Pixels => recorder.read_back(&self.picture, readback),
                Fetch::Work => recorder.copy(&self.counters, 0..COUNTER_BYTES, readback, 0),
            }
            *cpu = started.elapsed();
        })
    }

    /// Renders scenes in order. While `each` has a frame, the GPU works on the next.
    pub fn stream(
        &mut self,
        mut scenes: impl Iterator<Item = Result<Scene>>,
        fetch: Fetch,
        mut each: impl FnMut(Finished) -> Result<()>,
    ) -> Result<()> {
        let mut in_flight = 0;
        loop {
            while in_flight < FRAMES_IN_FLIGHT {
                let started = Instant::now();
                let Some(scene) = scenes.next().transpose()? else { break };
                let evaluation = started.elapsed();
                self.submit(&scene, fetch)?;
                self.slots[FRAMES_IN_FLIGHT - 1].cpu += evaluation;
                in_flight += 1;
            }
            let Some(oldest) = self.slots.get_mut(FRAMES_IN_FLIGHT - in_flight) else { return Ok(()) };
            oldest.commands.wait()?;
            each(Finished {
                fetched: oldest.readback.bytes(),
                passes: oldest.timer.read()?,
                cpu: oldest.cpu,
            })?;
            in_flight -= 1;
        }
    }
}
