//! Converts samples to labels, either unchanged or quantised into levels. A cell with no data gets label 0.

use anyhow::{Context, Result, ensure};
use glam::Vec3;
use rayon::prelude::*;

use super::raster::Raster;
use crate::geometry::{Style, cell_count};

const ADVICE: &str = "cut it into levels, such as with --levels 8";
/// The sRGB colour ramp, from the lowest level to the highest.
const RAMP: [Vec3; 4] = [
    Vec3::new(52.0, 62.0, 128.0),
    Vec3::new(48.0, 150.0, 160.0),
    Vec3::new(232.0, 176.0, 84.0),
    Vec3::new(250.0, 244.0, 226.0),
];
/// `is_continuous` looks at about this many pairs of neighbours at most.
const MAX_SAMPLED_PAIRS: usize = 1 << 20;
/// Data with no more distinct values than this is never taken for continuous.
const MAX_DISCRETE_VALUES: usize = 64;

type Styles = Vec<(u16, Style)>;

pub fn from_raster(raster: &Raster, levels: Option<u32>) -> Result<(Vec<u16>, Styles)> {
    let values = || (0..cell_count(raster.size)).into_par_iter().map(|index| raster.samples.value(index));
    if let Some(levels @ 1..) = levels {
        let finite = values().flatten().map(|value| (value, value));
        let (min, max) = finite
            .reduce_with(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .context("none of its values is a number")?;
        let level =
            |value: f64| ((value - min) / (max - min) * f64::from(levels)).min(f64::from(levels - 1)) as u16;
        let style = |level| (level as u16, Style { color: level_color(level, levels), ..Style::solid(0) });
        return Ok((
            values().map(|value| value.filter(|_| min < max).map_or(0, level)).collect(),
            (1..levels).map(style).collect(),
        ));
    }
    if let Some(invalid) = values().flatten().find_first(|&value| f64::from(value as u16) != value) {
        anyhow::bail!("it holds {invalid}, and labels are whole numbers from 0 to 65535; {ADVICE}");
    }
    let labels: Vec<u16> = values().map(|value| value.map_or(0, |value| value as u16)).collect();
    ensure!(
        levels.is_some() || !is_continuous(labels.len(), |index| labels[index]),
        "it looks like continuous data; {ADVICE}, or keep its numbers as labels with --levels 0"
    );
    Ok((labels, Vec::new()))
}

/// The colour of a level, from 1 to `levels - 1`.
pub fn level_color(level: u32, levels: u32) -> [u8; 3] {
    let ramp_position = 2.999 * (level - 1) as f32 / (levels - 2).max(1) as f32;
    let color = RAMP[ramp_position as usize].lerp(RAMP[ramp_position as usize + 1], ramp_position.fract());
    color.to_array().map(|channel| channel as u8)
}

/// Guesses whether the labels are really measurements: there are many distinct values, most neighbours
/// differ, and the mean difference is under an eighth of the range.
pub fn is_continuous(count: usize, label: impl Fn(usize) -> u16) -> bool {
    let mut is_present = vec![false; 1 << u16::BITS];
    let (mut pairs, mut steps, mut step_sum) = (0u64, 0, 0);
    for index in (1..count).step_by(count.div_ceil(MAX_SAMPLED_PAIRS) | 1) {
        if let (a @ 1.., b @ 1..) = (label(index - 1), label(index)) {
            is_present[usize::from(a)] = true;
            pairs += 1;
            steps += u64::from(a != b);
            step_sum += u64::from(a.abs_diff(b));
        }
    }
    let values = || (0..is_present.len()).filter(|&value| is_present[value]);
    let range = || values().next_back().unwrap_or(0) - values().next().unwrap_or(0);
    2 * steps > pairs && values().count() > MAX_DISCRETE_VALUES && 8 * step_sum < steps * range() as u64
}
