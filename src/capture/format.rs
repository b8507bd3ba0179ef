//! The file formats of stills and of sequences' frames.

use std::{io::Cursor, path::Path};

use anyhow::Result;
use glam::UVec2;

use super::rate::FrameRate;
use crate::{
    bitmap::Bitmap,
    export, files,
    import::{bitmap, exr::ExrFile},
};

/// A PNG frame stores its rate in a text chunk with this keyword.
const RATE_KEYWORD: &str = "Frame rate";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PictureFormat {
    /// The finished picture.
    Png,
    /// The light before the grade, with its AOVs. It needs a renderer with `Settings::linear`.
    Exr,
}

impl PictureFormat {
    pub fn of(path: &Path) -> Option<Self> {
        match files::extension(path).as_str() {
            "png" => Some(Self::Png),
            "exr" => Some(Self::Exr),
            _ => None,
        }
    }

    /// Saves what a renderer has read back. A sequence's frame stores its rate, so that frames of different runs are
    /// not mixed up.
    pub fn save(self, path: &Path, size: UVec2, pixels: &[u8], rate: Option<FrameRate>) -> Result<()> {
        files::write_atomically(path, |out| match self {
            Self::Png => export::png::write(
                out,
                size,
                pixels,
                rate.map(|rate| (RATE_KEYWORD, rate.to_string())).as_slice(),
            ),
            Self::Exr => export::exr::write(out, size, pixels, rate.map(FrameRate::as_rational)),
        })
    }

    /// Whether `file` is a whole frame of this size and rate.
    pub fn is_frame(self, file: &[u8], size: UVec2, rate: FrameRate) -> bool {
        match self {
            Self::Png => read_png(file).is_ok_and(|(picture, stated)| {
                picture.size == size && stated.is_some_and(|stated| stated.per_second() == rate.per_second())
            }),
            Self::Exr => ExrFile::open(file).is_ok_and(|file| {
                let header = &file.headers()[0];
                header.layer_size == (size.x as usize, size.y as usize).into()
                    && header.own_attributes.frames_per_second == Some(rate.as_rational())
                    && file.read_lines(0, |_, _, _| ()).is_ok()
            }),
        }
    }
}

/// Decodes a PNG frame, and returns it with the rate that it stores.
pub fn read_png(file: &[u8]) -> Result<(Bitmap, Option<FrameRate>)> {
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info()?;
    let stated = reader.info().uncompressed_latin1_text.iter().find(|chunk| chunk.keyword == RATE_KEYWORD);
    let rate = stated.and_then(|chunk| chunk.text.parse().ok());
    reader.finish()?;
    Ok((bitmap::decode(file)?, rate))
}
