//! Checks the resolution that a generator is asked for.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};

/// Returns `resolution` if it is within `range`.
pub fn check_resolution(resolution: u32, range: RangeInclusive<u32>) -> Result<u32> {
    ensure!(
        range.contains(&resolution),
        "the resolution must be from {} to {}, not {resolution}",
        range.start(),
        range.end()
    );
    Ok(resolution)
}
