//! Summary statistics of a list of times.

use serde::Serialize;

/// The mean and the percentiles. These are by nearest rank: the smallest sample that at least that percentage
/// of the samples do not exceed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Summary {
    pub mean: f64,
    pub p50: f64,
    pub p95: f64,
    pub p99: f64,
    pub max: f64,
}

impl Summary {
    /// There must be at least one sample.
    pub fn of(samples: impl IntoIterator<Item = f64>) -> Self {
        let mut samples: Vec<f64> = samples.into_iter().collect();
        samples.sort_by(f64::total_cmp);
        let [p50, p95, p99, max] =
            [50, 95, 99, 100].map(|percent| samples[(samples.len() * percent).div_ceil(100) - 1]);
        Self { mean: samples.iter().sum::<f64>() / samples.len() as f64, p50, p95, p99, max }
    }

    /// Returns the mean of the largest 1% of the samples, and of at least one.
    pub(super) fn slowest_percent(samples: impl IntoIterator<Item = f64>) -> f64 {
        let mut samples: Vec<f64> = samples.into_iter().collect();
        samples.sort_by(|a, b| b.total_cmp(a));
        Self::of(samples[..samples.len().div_ceil(100)].iter().copied()).mean
    }

    pub const TITLES: [&str; 5] = ["mean", "p50", "p95", "p99", "max"];

    pub fn columns(self) -> [f64; 5] {
        [self.mean, self.p50, self.p95, self.p99, self.max]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_take_the_nearest_rank() {
        let summary = Summary::of((1..=200).rev().map(f64::from));
        assert_eq!(summary, Summary { mean: 100.5, p50: 100.0, p95: 190.0, p99: 198.0, max: 200.0 });
        assert_eq!(Summary::of([7.0]).p50, 7.0);
        assert_eq!(Summary::slowest_percent((1..=200).map(f64::from)), 199.5);
    }
}
