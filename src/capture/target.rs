//! Where captured frames go.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use glam::UVec2;

use crate::files;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// Raw RGBA8.
    Stdout,
    Still(PathBuf),
    /// PNG files, named by their frame's number.
    Sequence {
        folder: PathBuf,
        before: String,
        digits: usize,
        after: String,
    },
}

impl Target {
    pub fn parse(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::Stdout);
        }
        ensure!(
            files::extension(path) == "png",
            "the output is still.png, a pattern such as f_%04d.png, or - for raw RGBA8"
        );
        let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        let sequence = name.rmatch_indices('%').find_map(|(at, _)| {
            let (width, after) = name[at + 1..].split_once('d')?;
            let digits = if width.is_empty() { 0 } else { width.parse::<u8>().ok()?.into() };
            Some(Self::Sequence {
                folder: path.with_file_name(""),
                before: name[..at].into(),
                digits,
                after: after.into(),
            })
        });
        Ok(sequence.unwrap_or_else(|| Self::Still(path.into())))
    }

    pub(super) fn write(&self, number: u64, size: UVec2, pixels: &[u8]) -> Result<()> {
        let path = match self {
            Self::Stdout => {
                let mut out = io::stdout().lock();
                return out.write_all(pixels).and_then(|()| out.flush()).context("cannot write to stdout");
            }
            Self::Still(path) => path.clone(),
            Self::Sequence { folder, before, digits, after } => {
                folder.join(format!("{before}{number:0digits$}{after}"))
            }
        };
        files::write_atomically(&path, |out| write_png(out, size, pixels))
    }
}

fn write_png(out: &mut dyn Write, size: UVec2, pixels: &[u8]) -> Result<()> {
    let mut encoder = png::Encoder::new(out, size.x, size.y);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    Ok(writer.finish()?)
}
