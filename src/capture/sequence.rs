//! Image sequences: PNG files that are named by frame number, so that several machines can divide the work.

use std::{
    io::Cursor,
    path::{Path, PathBuf},
    str::FromStr,
};

use anyhow::{Context, Error, Result};
use glam::UVec2;

use super::rate::FrameRate;
use crate::{bitmap::Bitmap, export, files, import::bitmap};

/// Each file stores its frame rate in a text chunk with this keyword, so that frames of different runs are
/// not mixed up.
const RATE_KEYWORD: &str = "Frame rate";
const MAX_FILE_BYTES: u64 = 2 << 30;

pub struct Sequence {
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
        files::write_atomically(&self.path(number), |out| {
            export::png::write(out, size, pixels, &[(RATE_KEYWORD, rate.to_string())])
        })
    }

    /// Reads a frame, and the frame rate that its file stores.
    pub fn read(&self, number: u64) -> Result<(Bitmap, Option<FrameRate>)> {
        let read = |bytes: Vec<u8>| {
            let mut reader = png::Decoder::new(Cursor::new(&bytes)).read_info()?;
            let stated =
                reader.info().uncompressed_latin1_text.iter().find(|chunk| chunk.keyword == RATE_KEYWORD);
            let rate = stated.and_then(|chunk| chunk.text.parse().ok());
            reader.finish()?;
            Ok((bitmap::decode(&bytes)?, rate))
        };
        files::read(&self.path(number), MAX_FILE_BYTES)
            .and_then(read)
            .with_context(|| self.path(number).display().to_string())
    }

    /// Whether the frame's file exists, is complete, and has this size and rate.
    pub fn has(&self, number: u64, rate: FrameRate, size: UVec2) -> bool {
        self.read(number).is_ok_and(|(picture, stated)| {
            picture.size == size && stated.is_some_and(|stated| stated.per_second() == rate.per_second())
        })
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
