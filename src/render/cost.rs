//! The time and the work that rendering one picture took.

use std::time::Duration;

use indexmap::IndexMap;

use crate::gpu::PassTime;

#[derive(Default)]
pub struct Cost {
    /// The GPU time of each pass. A pass that runs more than once is listed each time.
    pub passes: Vec<PassTime>,
    /// The CPU time spent on the scene, its BVH and the commands. Waiting for the GPU is not counted.
    pub cpu: Duration,
    /// The rays that were cast, and their traversal steps. Both are 0 unless the settings ask for counting.
    pub rays: u64,
    pub steps: u64,
}

impl Cost {
    /// The total GPU time, or `None` on a device without timestamps.
    pub fn gpu_ms(&self) -> Option<f64> {
        self.passes.iter().map(|pass| pass.ms).reduce(|a, b| a + b)
    }

    /// The total milliseconds under each pass name, in the order that the passes ran.
    pub fn by_pass(&self) -> IndexMap<&'static str, f64> {
        let mut sums = IndexMap::new();
        self.passes.iter().for_each(|pass| *sums.entry(pass.name).or_default() += pass.ms);
        sums
    }
}
