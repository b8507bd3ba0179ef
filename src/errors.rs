//! The causes of a failed load that the public `Error` tells apart from a damaged file.

/// A load option is out of its range, or does not apply to the file.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct InvalidOption(pub String);

/// The file may well be sound, but this release does not read its format or its version.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unsupported(pub String);
