//! Image sequences: files that are named by frame number, so that several machines can divide the work.

use std::{
    path::{Path, PathBuf},
    str::FromStr,
};

use anyhow::{Context, Error, Result};
use glam::UVec2;

use super::{
    format::{self, PictureFormat},
    rate::FrameRate,
};
use crate::{bitmap::Bitmap, files};

const MAX_FILE_BYTES: u64 = 2 << 30;

pub struct Sequence {
    pub format: PictureFormat,
    folder: PathBuf,
    prefix: String,
    digits: usize,
    suffix: String,
}

impl Sequence {
    /// Parses a pattern such as `f_%04d.png`. The number goes at the last `%d` or `%04d` in the file's name,
    /// and folders are not searched for one.
    pub fn parse(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_str()?;
        name.rmatch_indices('%').find_map(|(at, _)| {
            let (width, suffix) = name[at + 1..].split_once('d')?;
            let digits = if width.is_empty() { 0 } else { width.parse::<u8>().ok()?.into() };
            Some(Self {
                format: PictureFormat::of(path).unwrap_or(PictureFormat::Png),
                folder: path.with_file_name(""),
                prefix: name[..at].into(),
                digits,
                suffix: suffix.into(),
            })
        })
    }

    pub fn path(&self, number: u64) -> PathBuf {
        self.folder.join(format!("{}{number:02$}{}", self.prefix, self.suffix, self.digits))
    }

    /// Returns the frame numbers of the files that exist, in ascending order.
    pub fn numbers(&self) -> Vec<u64> {
        let number = |name: &str| {
            name.strip_prefix(&self.prefix)?
                .strip_suffix(&self.suffix)?
                .parse()
                .ok()
                .filter(|&number| self.path(number).ends_with(name))
        };
        let entries = self.folder.join(".").read_dir().into_iter().flatten().flatten();
        let mut numbers: Vec<u64> = entries.filter_map(|entry| number(entry.file_name().to_str()?)).collect();
        numbers.sort_unstable();
        numbers
    }

    pub fn write(&self, number: u64, rate: FrameRate, size: UVec2, pixels: &[u8]) -> Result<()> {
        self.format.save(&self.path(number), size, pixels, Some(rate))
    }

    /// Reads a PNG frame, and the frame rate that its file stores.
    pub fn read(&self, number: u64) -> Result<(Bitmap, Option<FrameRate>)> {
        files::read(&self.path(number), MAX_FILE_BYTES)
            .and_then(|file| format::read_png(&file))
            .with_context(|| self.path(number).display().to_string())
    }

    /// Whether the frame's file exists, is complete, and has this size and rate.
    pub fn has(&self, number: u64, rate: FrameRate, size: UVec2) -> bool {
        files::read(&self.path(number), MAX_FILE_BYTES)
            .is_ok_and(|file| self.format.is_frame(&file, size, rate))
    }
}

/// One machine's part of a sequence: every `count`th frame. Interleaving spreads an expensive shot evenly
/// over the machines.
#[derive(Clone, Copy)]
pub struct Shard {
    index: u64,
    count: u64,
}

impl Shard {
    pub fn holds(self, frame: u64) -> bool {
        frame % self.count == self.index % self.count
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let shard = text
            .split_once('/')
            .and_then(|(index, count)| Some(Self { index: index.parse().ok()?, count: count.parse().ok()? }));
        shard
            .filter(|shard| shard.count > 0 && shard.index <= shard.count)
            .context("a shard looks like 3/8: one of 1 to 8, or of 0 to 7")
    }
}
