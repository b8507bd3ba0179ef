//! The shutter interval of one picture, and the times within it at which the scene is sampled.

use anyhow::Result;

use crate::scene::Scene;

/// A function that evaluates the scene at a time in seconds.
pub type SceneSource<'a> = &'a dyn Fn(f64) -> Result<Scene>;

#[derive(Clone, Copy)]
pub struct Exposure {
    /// The picture's nominal time. Overlays, post-processing, effects and transitions are taken from this time, and
    /// are not blurred.
    pub time: f64,
    /// The time at which the shutter opens.
    pub open: f64,
    /// How many seconds the shutter stays open.
    pub length: f64,
}

impl Exposure {
    /// An exposure without motion blur.
    pub fn instant(time: f64) -> Self {
        Self { time, open: time, length: 0.0 }
    }

    /// The times of the first and the last of `samples` samples, or one time if they are the same.
    pub fn span(self, samples: u32) -> impl Iterator<Item = f64> {
        let [first, last] = [0, samples - 1].map(|sample| self.sample_time(sample, samples));
        std::iter::once(first).chain((last != first).then_some(last))
    }

    /// The samples are spread evenly over the shutter interval.
    fn sample_time(&self, sample: u32, samples: u32) -> f64 {
        if self.is_instant(samples) {
            return self.time;
        }
        self.open + self.length * (f64::from(sample) + 0.5) / f64::from(samples)
    }

    fn is_instant(&self, samples: u32) -> bool {
        self.length == 0.0 || samples == 1
    }

    /// Returns the scene for one of `samples` samples.
    pub(super) fn scene(&self, scene_at: SceneSource, sample: u32, samples: u32) -> Result<Scene> {
        let mut scene = scene_at(self.sample_time(sample, samples))?;
        if sample == samples - 1 && !self.is_instant(samples) {
            take_finishing(&mut scene, scene_at(self.time)?);
        }
        Ok(scene)
    }
}

/// Gives a scene all that `unblurred` applies to the accumulated light.
fn take_finishing(scene: &mut Scene, unblurred: Scene) {
    (scene.overlays, scene.look.post, scene.effects) =
        (unblurred.overlays, unblurred.look.post, unblurred.effects);
    if let Some((transition, unblurred)) = scene.transition.as_mut().zip(unblurred.transition) {
        (transition.call, transition.progress) = (unblurred.call, unblurred.progress);
        if let Some((outgoing, unblurred)) = transition.outgoing.as_mut().zip(unblurred.outgoing) {
            take_finishing(outgoing, unblurred);
        }
    }
}
