//! Parsers for the values of flags.

use std::{ops::RangeInclusive, path::PathBuf};

use anyhow::{Context, Result, ensure};
use clap::builder::{PathBufValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use glam::UVec2;

use crate::{bitmap::MAX_PICTURE_SIDE, choice::Choice, files, timeline::MAX_DURATION};

const SIZE_NAMES: [(&str, [u32; 2]); 11] = [
    ("360p", [640, 360]),
    ("480p", [854, 480]),
    ("540p", [960, 540]),
    ("720p", [1280, 720]),
    ("1080p", [1920, 1080]),
    ("1440p", [2560, 1440]),
    ("2160p", [3840, 2160]),
    ("4k", [3840, 2160]),
    ("uhd", [3840, 2160]),
    ("4320p", [7680, 4320]),
    ("8k", [7680, 4320]),
];

pub fn size(text: &str) -> Result<UVec2> {
    let named =
        SIZE_NAMES.iter().find(|known| known.0.eq_ignore_ascii_case(text)).map(|known| known.1.into());
    let sides = text
        .split_once(['x', 'X', '×'])
        .and_then(|(x, y)| Some(UVec2::new(x.parse().ok()?, y.parse().ok()?)));
    let size = named.or(sides).context("a size looks like 1280x720, 1080p or 4k")?;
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

/// Gives the size in bytes.
pub fn mebibytes(text: &str) -> Result<u64> {
    let size = text.parse::<f64>().ok().filter(|size| size.is_finite() && *size > 0.0);
    Ok((size.context("it is a number of MiB above 0, such as 512 or 0.25")? * f64::from(1 << 20)) as u64)
}

pub fn within(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64> + Clone {
    move |text| {
        text.parse()
            .ok()
            .filter(|number| range.contains(number))
            .with_context(|| format!("it is a number from {} to {}", range.start(), range.end()))
    }
}

pub fn setting(text: &str) -> Result<(String, String)> {
    text.split_once('=')
        .map(|(name, value)| (name.into(), value.into()))
        .context("a setting looks like name=value")
}

pub fn address(text: &str) -> Result<String> {
    ensure!(
        text.rsplit_once(':').is_some_and(|(host, port)| !host.is_empty() && port.parse::<u16>().is_ok()),
        "an address looks like localhost:1338"
    );
    Ok(text.into())
}

pub fn whole(range: RangeInclusive<u32>) -> impl TypedValueParser<Value = u32> {
    clap::value_parser!(u32).range(i64::from(*range.start())..=i64::from(*range.end()))
}

/// Takes the name of one of an enum's variants. `--help` lists them with their doc comments.
pub fn choice<T: Choice + Send + Sync>() -> impl TypedValueParser<Value = T> {
    let names = T::by_name().map(|(name, variant)| match variant.get_documentation() {
        Some(help) => PossibleValue::new(name).help(help),
        None => PossibleValue::new(name),
    });
    PossibleValuesParser::new(names).map(|name| T::from_name(&name).expect("clap has checked the name"))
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
