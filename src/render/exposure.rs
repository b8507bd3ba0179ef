//! The moments that one picture is made from.

use anyhow::Result;

use crate::scene::Scene;

/// Where scenes come from.
pub type Stage<'a> = &'a dyn Fn(f64) -> Result<Scene>;

#[derive(Clone, Copy)]
pub struct Exposure {
    /// The moment of the titles and the grading.
    pub time: f64,
    /// When the shutter opens, and for how many seconds.
    pub open: f64,
    pub length: f64,
}

impl Exposure {
    pub fn instant(time: f64) -> Self {
        Self { time, open: time, length: 0.0 }
    }

    /// Samples lie evenly over the time that the shutter is open.
    pub(super) fn scene(&self, stage: Stage, sample: u32, samples: u32) -> Result<Scene> {
        if self.length == 0.0 || samples == 1 {
            return stage(self.time);
        }
        let mut scene = stage(self.open + self.length * (f64::from(sample) + 0.5) / f64::from(samples))?;
        if sample == samples - 1 {
            let sharp = stage(self.time)?;
            (scene.overlays, scene.look.post) = (sharp.overlays, sharp.look.post);
        }
        Ok(scene)
    }
}
