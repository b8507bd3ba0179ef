//! The transfer function of a volume that becomes voxels: which values are filled, and in which colours.

use anyhow::{Result, ensure};
use glam::Vec3;

use crate::geometry::Paint;

/// The sRGB ramp of a scalar field, from the threshold to the greatest value. Only the lowest values show from the
/// outside, so it starts as pale as smoke. It darkens all the way, so that it reads as an order.
const RAMP: [[u8; 3]; 6] =
    [[204, 224, 244], [140, 178, 226], [118, 130, 204], [142, 84, 170], [150, 42, 104], [84, 18, 48]];
/// Few enough steps that neighbours often share one, and so compress.
const RAMP_STEPS: usize = 64;
/// The default threshold of fractional values is the greatest of them, divided by this.
const THRESHOLD_DIVISOR: f64 = 10.0;

/// What is known of the values of some frames.
#[derive(Clone, Copy)]
pub struct ValueRange {
    pub min: f64,
    pub max: f64,
    pub is_whole: bool,
    /// Whether the values are stored as 32-bit floats.
    pub is_single: bool,
}

impl ValueRange {
    pub const EMPTY: Self = Self { min: f64::MAX, max: f64::MIN, is_whole: true, is_single: true };

    /// Adds a finite value.
    #[inline]
    pub fn add(&mut self, value: f64) {
        self.min = self.min.min(value);
        self.max = self.max.max(value);
        self.is_whole = self.is_whole && value as i64 as f64 == value;
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            is_whole: self.is_whole && other.is_whole,
            is_single: self.is_single && other.is_single,
        }
    }
}

/// Fills the values above a threshold, and colours them by even steps.
pub struct Transfer {
    threshold: f64,
    low: f64,
    span: f64,
    /// The colour of each step from `low` to `low + span`. `None` is empty.
    colors: Vec<Option<[u8; 3]>>,
}

impl Transfer {
    /// Cuts a scalar field at `threshold`, or at the default for its values, and colours it on the ramp.
    pub fn ramp(name: &str, values: ValueRange, threshold: Option<f64>) -> Result<Self> {
        let default = if values.is_whole { 0.0 } else { values.max / THRESHOLD_DIVISOR };
        let colors = (0..RAMP_STEPS).map(|step| Some(ramp_color(step))).collect();
        let mut transfer = Self::steps(values, colors).above(threshold.unwrap_or(default), values)?;
        transfer.low = transfer.threshold.max(values.min);
        transfer.span = values.max - transfer.low;
        if threshold.is_none() {
            let [min, max, default] = [values.min, values.max, default].map(|value| value as f32);
            log::info!(
                "{name} has values from {min} to {max}, and is filled above {default}; see --threshold"
            );
        }
        Ok(transfer)
    }

    /// Divides the range of the values evenly among the colours.
    pub fn steps(values: ValueRange, colors: Vec<Option<[u8; 3]>>) -> Self {
        Self { threshold: f64::MIN, low: values.min, span: values.max - values.min, colors }
    }

    /// Gives each whole number from 0 its own colour.
    pub fn labels(mut colors: Vec<Option<[u8; 3]>>) -> Self {
        // A power of two divides exactly.
        colors.resize(colors.len().next_power_of_two(), None);
        Self { threshold: 0.0, low: 0.0, span: colors.len() as f64, colors }
    }

    /// Leaves all values up to `threshold` empty. It fails if that is all of them.
    pub fn above(self, threshold: f64, values: ValueRange) -> Result<Self> {
        ensure!(values.min <= values.max, "none of its cells has a value");
        // A stored 0.1 is not above a threshold of 0.1, though the float that is nearest to it is.
        let rounded = if values.is_single { f64::from(threshold as f32) } else { threshold };
        ensure!(
            values.max > rounded,
            "no cell is above the threshold of {}, since its values run from {} to {}; see --threshold",
            threshold as f32,
            values.min as f32,
            values.max as f32
        );
        Ok(Self { threshold: rounded, ..self })
    }

    #[inline]
    pub fn paint(&self, value: f64) -> Option<Paint> {
        if value > self.threshold {
            let step = ((value - self.low) / self.span * self.colors.len() as f64) as u32;
            self.colors[(step as usize).min(self.colors.len() - 1)].map(|rgb| Paint { rgb, material: 0 })
        } else {
            None
        }
    }
}

fn ramp_color(step: usize) -> [u8; 3] {
    let position = (step * (RAMP.len() - 1)) as f32 / (RAMP_STEPS - 1) as f32;
    let below = (position as usize).min(RAMP.len() - 2);
    let [from, to] = [below, below + 1].map(|stop| Vec3::from(RAMP[stop].map(f32::from)));
    from.lerp(to, position - below as f32).round().to_array().map(|channel| channel as u8)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::color::linear_from_bytes;

    #[test]
    fn each_step_of_the_ramp_is_darker_than_the_last() {
        let luminance = |step| linear_from_bytes(ramp_color(step)).dot(Vec3::new(0.2126, 0.7152, 0.0722));
        assert!((1..RAMP_STEPS).all(|step| luminance(step) < luminance(step - 1)));
    }
}
