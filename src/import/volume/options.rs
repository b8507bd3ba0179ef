//! Import options that supply or override the metadata of a volume file.

use anyhow::{Context, Result};
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::raster::Scalar;

/// `LoadOptions` documents each field.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    pub dims: Option<[u64; 3]>,
    pub scalar: Option<Scalar>,
    pub big_endian: bool,
    pub levels: Option<u32>,
    pub up: Option<Up>,
    pub spacing: Option<[f32; 3]>,
    pub relief: Option<u32>,
}

/// The direction in a volume file that points up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
#[allow(missing_docs)]
pub enum Up {
    X,
    Y,
    Z,
    #[strum(serialize = "-x")]
    MinusX,
    #[strum(serialize = "-y")]
    MinusY,
    #[strum(serialize = "-z")]
    MinusZ,
}

/// Parses three numbers, as in `256x256x128` or `[1, 1, 2.5]`.
pub fn triple<T: std::str::FromStr>(text: &str) -> Result<[T; 3]> {
    let numbers =
        text.trim_matches(['[', ']']).split(['x', 'X', '×', ',']).map(|part| part.trim().parse().ok());
    numbers
        .collect::<Option<Vec<T>>>()
        .and_then(|all| all.try_into().ok())
        .context("it looks like 256x256x128")
}
