//! Choosing the kind of output from the path that the user gives.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::{format::PictureFormat, sequence::Sequence, video::Container};

pub enum Target {
    /// Raw RGBA8 frames.
    Stdout,
    Still(PathBuf, PictureFormat),
    Sequence(Sequence),
    Video(PathBuf, Container),
}

impl Target {
    pub fn parse(path: &Path) -> Result<Self> {
        Ok(match (PictureFormat::of(path), Container::of(path)) {
            _ if path == Path::new("-") => Self::Stdout,
            (Some(format), _) => {
                Sequence::parse(path).map_or_else(|| Self::Still(path.into(), format), Self::Sequence)
            }
            (_, Some(container)) => Self::Video(path.into(), container),
            _ => bail!(
                "the output is .mp4, .webm, .mov or .gif, still.png or still.exr, a pattern such as f_%04d.png, \
                or - for raw RGBA8"
            ),
        })
    }

    /// Whether it holds the light before the grade, and not the finished picture.
    pub fn is_linear(&self) -> bool {
        matches!(
            self,
            Self::Still(_, PictureFormat::Exr) | Self::Sequence(Sequence { format: PictureFormat::Exr, .. })
        )
    }
}
