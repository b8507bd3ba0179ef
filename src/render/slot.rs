//! The resources of one submission in flight. The renderer alternates between two slots, so that the CPU
//! prepares a sample while the GPU works on the previous one.

use std::{rc::Rc, time::Duration};

use anyhow::Result;

use super::{cost::Cost, stream::Transfer};
use crate::gpu::{Buffer, BufferUse, Commands, Device, PassSets, Timer};

pub struct Slot {
    pub commands: Commands,
    pub sets: PassSets,
    pub staging: Buffer,
    /// The graph's staged bytes, such as the uniforms of users' shaders.
    pub graph_bytes: Buffer,
    /// The pages that the submission uploads.
    pub pages: Transfer,
    /// Receives the finished picture. It is empty unless that is read back.
    pub pixels: Buffer,
    /// Receives the ray and step counters. It is empty unless they are counted.
    pub counts: Buffer,
    pub timer: Timer,
    /// The CPU time that preparing the submission took.
    pub cpu: Duration,
    /// Whether the submission is its picture's last sample. It is `None` when nothing is in flight.
    pub is_last: Option<bool>,
}

impl Slot {
    pub fn new(device: &Rc<Device>) -> Result<Self> {
        Ok(Self {
            commands: Commands::new(device)?,
            sets: PassSets::default(),
            staging: Buffer::new(device, 0, BufferUse::Upload)?,
            graph_bytes: Buffer::new(device, 0, BufferUse::Upload)?,
            pages: Transfer::new(device)?,
            pixels: Buffer::new(device, 0, BufferUse::Readback)?,
            counts: Buffer::new(device, 0, BufferUse::Readback)?,
            timer: Timer::new(device)?,
            cpu: Duration::ZERO,
            is_last: None,
        })
    }

    /// Waits for the slot's submission, if there is one, and adds its times and counts to `cost`. Returns
    /// whether the submission finished a picture.
    pub fn retire(&mut self, cost: &mut Cost) -> Result<bool> {
        let Some(is_last) = self.is_last.take() else { return Ok(false) };
        self.commands.wait()?;
        cost.passes.extend(self.timer.read()?);
        cost.cpu += self.cpu;
        for &[rays, steps] in bytemuck::cast_slice::<_, [u32; 2]>(self.counts.bytes()) {
            cost.rays += u64::from(rays);
            cost.steps += u64::from(steps);
        }
        Ok(is_last)
    }
}
