//! What each of the two submissions in flight has to itself.

use std::{rc::Rc, time::Duration};

use anyhow::Result;

use super::Cost;
use crate::gpu::{Buffer, BufferUse, Commands, Device, PassSets, Timer};

pub struct Slot {
    pub commands: Commands,
    pub sets: PassSets,
    pub staging: Buffer,
    pub pixels: Buffer,
    pub counts: Buffer,
    pub timer: Timer,
    pub cpu: Duration,
    /// Whether it finishes a picture. There is nothing here once it has been retired.
    pub is_last: Option<bool>,
}

impl Slot {
    pub fn new(device: &Rc<Device>) -> Result<Self> {
        Ok(Self {
            commands: Commands::new(device)?,
            sets: PassSets::default(),
            staging: Buffer::new(device, 0, BufferUse::Upload)?,
            pixels: Buffer::new(device, 0, BufferUse::Readback)?,
            counts: Buffer::new(device, 0, BufferUse::Readback)?,
            timer: Timer::new(device)?,
            cpu: Duration::ZERO,
            is_last: None,
        })
    }

    /// Waits for its submission, if it has one, and adds to `cost`. Returns whether that has finished a picture.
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
