//! What a picture cost.

use std::time::Duration;

use indexmap::IndexMap;

use crate::gpu::PassTime;

#[derive(Default)]
pub struct Cost {
    /// A pass that runs more than once is listed each time.
    pub passes: Vec<PassTime>,
    /// Spent on the scene, its BVH and the commands, but not on waiting.
    pub cpu: Duration,
    /// Both are 0 unless the settings ask for counting.
    pub rays: u64,
    pub steps: u64,
}

impl Cost {
    /// There is none on a device without timestamps.
    pub fn gpu_ms(&self) -> Option<f64> {
        self.passes.iter().map(|pass| pass.ms).reduce(|a, b| a + b)
    }

    /// The milliseconds of each pass in all, in their order.
    pub fn by_pass(&self) -> IndexMap<&'static str, f64> {
        let mut sums = IndexMap::new();
        self.passes.iter().for_each(|pass| *sums.entry(pass.name).or_default() += pass.ms);
        sums
    }
}
