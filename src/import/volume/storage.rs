//! Reads the bytes of one frame at a time from a file of many, however it is encoded and ordered.

use std::{
    io::{BufRead, BufReader, Cursor, Read, Seek, SeekFrom, Write},
    path::PathBuf,
    sync::{Mutex, PoisonError},
};

use anyhow::{Context, Result, ensure};
use glam::UVec3;
use tempfile::SpooledTempFile;

use super::{
    inflater::Inflater,
    raster::{Samples, check_length},
    source::{MAX_FILE_BYTES, Source},
};
use crate::files;

/// Frames that have to be sorted go to a temporary file if they take more than this.
const MAX_SORTED_IN_MEMORY: usize = 256 << 20;
/// How much is sorted at once.
const SORTING_BYTES: usize = 32 << 20;
/// Deflate cannot compress better than this, so a header that claims more is wrong.
const MAX_DEFLATE_RATIO: u64 = 1100;

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Raw,
    Gzip,
    /// Decimal numbers, which are read as 32-bit floats.
    Text,
}

/// Where the samples are.
pub struct Location {
    /// The name of their own file, if they do not follow the header.
    pub data_file: Option<String>,
    /// The offset of the encoded data.
    pub start: u64,
    pub line_skip: usize,
    pub encoding: Encoding,
    /// The decoded bytes that come before the samples. `None` puts the samples at the end of a raw file.
    pub byte_skip: Option<u64>,
}

impl Location {
    /// Raw samples that follow a header.
    pub fn at(start: u64) -> Self {
        Self { data_file: None, start, line_skip: 0, encoding: Encoding::Raw, byte_skip: Some(0) }
    }
}

#[derive(Clone, Copy)]
pub struct Layout {
    pub frame_count: usize,
    pub frame_cells: usize,
    /// How many cells of a frame come in a row, before the same cells of the next frame.
    pub run_cells: usize,
    pub cell_bytes: usize,
}

pub struct FrameStore {
    frames: Mutex<Frames>,
    frame_bytes: usize,
}

enum Frames {
    /// They lie end to end from this offset.
    Plain(Box<dyn Seekable>, u64),
    Compressed(Box<Inflater>),
}

trait Seekable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Seekable for T {}

impl FrameStore {
    pub fn open(location: &Location, layout: Layout, source: &mut Source) -> Result<Self> {
        let frame_bytes = layout.frame_cells * layout.cell_bytes;
        let mut frames = match &location.data_file {
            None => Frames::open(source.path.into(), location, layout),
            Some(name) => {
                let path = source.data_file(name)?;
                Frames::open(path.clone(), location, layout)
                    .with_context(|| format!("its data file {}", path.display()))
            }
        }?;
        files::check_memory(frame_bytes as u64)?;
        if layout.run_cells < layout.frame_cells && layout.frame_count > 1 {
            frames = Frames::Plain(Box::new(sort_by_frame(frames, layout)?), 0);
        }
        Ok(Self { frames: Mutex::new(frames), frame_bytes })
    }

    pub fn frame(&self, frame: usize) -> Result<Vec<u8>> {
        let mut frames = self.frames.lock().unwrap_or_else(PoisonError::into_inner);
        frames.read(frame as u64 * self.frame_bytes as u64, self.frame_bytes)
    }
}

impl Frames {
    fn open(path: PathBuf, location: &Location, layout: Layout) -> Result<Self> {
        let needed = (layout.frame_count * layout.cell_bytes) as u64 * layout.frame_cells as u64;
        let mut file = BufReader::new(files::open(&path)?);
        let length = file.get_ref().metadata()?.len();
        let (mut start, mut encoding, mut skip) = (location.start, location.encoding, location.byte_skip);
        if location.data_file.is_none() && files::extension(&path) == "gz" {
            ensure!(
                encoding == Encoding::Raw && location.line_skip == 0,
                "gunzip it first, since its data is not raw"
            );
            (start, encoding, skip) = (0, Encoding::Gzip, skip.map(|skip| skip.saturating_add(start)));
        }
        start = file.seek(SeekFrom::Start(start.min(length)))?;
        for _ in 0..(location.line_skip as u64).min(length) {
            start += file.skip_until(b'\n')? as u64;
        }
        Ok(match encoding {
            Encoding::Raw => {
                let start =
                    skip.map_or(length.saturating_sub(needed).max(start), |skip| start.saturating_add(skip));
                check_length(length.saturating_sub(start) as usize, needed as usize)?;
                Self::Plain(Box::new(file), start)
            }
            Encoding::Gzip => {
                ensure!(
                    needed / MAX_DEFLATE_RATIO <= length,
                    "the file is cut short: it is too small to unpack to the {needed} bytes that its cells need"
                );
                let skip = skip.context("its compressed data cannot be counted from the end")?;
                Self::Compressed(Box::new(Inflater::new(file.into_inner(), start, skip, needed)))
            }
            Encoding::Text => {
                let bytes = files::read(&path, MAX_FILE_BYTES)?;
                let text = String::from_utf8_lossy(bytes.get(start as usize..).unwrap_or_default());
                let size = UVec3::new(layout.frame_cells as u32, layout.frame_count as u32, 1);
                Self::Plain(Box::new(Cursor::new(Samples::from_text(&text, size, 0, 1)?.bytes)), 0)
            }
        })
    }

    fn read(&mut self, offset: u64, length: usize) -> Result<Vec<u8>> {
        match self {
            Self::Compressed(inflater) => inflater.read(offset, length),
            Self::Plain(file, start) => {
                let mut bytes = vec![0; length];
                file.seek(SeekFrom::Start(*start + offset))?;
                file.read_exact(&mut bytes).context("cannot read it")?;
                Ok(bytes)
            }
        }
    }
}

/// Where time is not the slowest axis, each frame is spread over the whole file. One pass sorts them all, since a
/// pass for each would take quadratic time.
fn sort_by_frame(mut interleaved: Frames, layout: Layout) -> Result<SpooledTempFile> {
    let (run_bytes, runs) = (layout.run_cells * layout.cell_bytes, layout.frame_cells / layout.run_cells);
    let row_bytes = run_bytes * layout.frame_count;
    files::check_memory(row_bytes as u64)?;
    let (mut sorted, mut piece) = (SpooledTempFile::new(MAX_SORTED_IN_MEMORY), Vec::new());
    let batch = SORTING_BYTES.div_ceil(row_bytes);
    for first in (0..runs).step_by(batch) {
        let rows = interleaved.read(first as u64 * row_bytes as u64, batch.min(runs - first) * row_bytes)?;
        for frame in 0..layout.frame_count {
            piece.clear();
            for row in rows.chunks_exact(row_bytes) {
                piece.extend_from_slice(&row[frame * run_bytes..][..run_bytes]);
            }
            let offset = (frame as u64 * runs as u64 + first as u64) * run_bytes as u64;
            let written = sorted.seek(SeekFrom::Start(offset)).and_then(|_| sorted.write_all(&piece));
            written
                .with_context(|| format!("cannot sort its frames in {}", std::env::temp_dir().display()))?;
        }
    }
    Ok(sorted)
}
