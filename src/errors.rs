//! The causes of a failed load that the public `Error` tells apart from a damaged file.

use std::{fmt::Display, ops::RangeInclusive};

/// An option is out of its range, or does not apply to the file.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct InvalidOption(pub String);

/// The file may well be sound, but this release does not read its format or its version.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unsupported(pub String);

/// Returns `value` if it is within `range`. `name` is what the error calls it.
pub fn check_range<T: PartialOrd + Display>(
    name: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<T, InvalidOption> {
    if range.contains(&value) {
        return Ok(value);
    }
    Err(InvalidOption(format!("{name} must be from {} to {}, not {value}", range.start(), range.end())))
}
