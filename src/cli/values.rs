//! Parsers for the values of flags.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::builder::{PathBufValueParser, TypedValueParser};
use glam::UVec2;

use crate::{files, plain::MAX_SIDE, timeline::MAX_DURATION};

const MAX_PICTURE_SIDE: u32 = 16_384;

pub fn size(text: &str) -> Result<UVec2> {
    let sides =
        text.split_once(['x', 'X']).and_then(|(x, y)| Some(UVec2::new(x.parse().ok()?, y.parse().ok()?)));
    let size = sides.context("a size looks like 1280x720")?;
    ensure!(
        size.min_element() > 0 && size.max_element() <= MAX_PICTURE_SIDE,
        "each side is from 1 to {MAX_PICTURE_SIDE}"
    );
    Ok(size)
}

pub fn seconds(text: &str) -> Result<f64> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=MAX_DURATION).contains(seconds));
    seconds.with_context(|| format!("a time is a number of seconds from 0 to {MAX_DURATION}"))
}

pub fn resolution() -> impl TypedValueParser<Value = u32> {
    clap::value_parser!(u32).range(1..=i64::from(MAX_SIDE))
}

pub fn file_of(extensions: &'static [&str]) -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| {
        ensure!(
            extensions.contains(&files::extension(&path).as_str()),
            "it must end in .{}",
            extensions.join(" or .")
        );
        Ok(path)
    })
}
