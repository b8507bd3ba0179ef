//! Choosing the kind of output from the path that the user gives.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::{sequence::Sequence, video::Container};
use crate::files;

pub enum Target {
    /// Raw RGBA8 frames.
    Stdout,
    Still(PathBuf),
    Sequence(Sequence),
    Video(PathBuf, Container),
}

impl Target {
    pub fn parse(path: &Path) -> Result<Self> {
        Ok(match (files::extension(path).as_str(), Container::of(path)) {
            _ if path == Path::new("-") => Self::Stdout,
            ("png", _) => Sequence::parse(path).map_or_else(|| Self::Still(path.into()), Self::Sequence),
            (_, Some(container)) => Self::Video(path.into(), container),
            _ => bail!(
                "the output is .mp4, .webm, .mov or .gif, still.png, a pattern such as f_%04d.png, or - for raw RGBA8"
            ),
        })
    }
}
