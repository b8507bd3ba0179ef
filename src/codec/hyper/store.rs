//! Where a sequence's coded chunks lie: in memory, in its `.reel` file, or in a temporary file while it is encoded.

use std::{
    borrow::Cow,
    fs::File,
    io::{Read, Seek, SeekFrom, Write},
    sync::{Mutex, PoisonError},
};

use anyhow::{Context, Result, ensure};

pub enum Store {
    Memory(Vec<u8>),
    File(Mutex<File>),
}

/// The place of a chunk's bytes in a store, and their CRC-32.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: u64,
    pub length: u32,
    pub checksum: u32,
}

impl Default for Store {
    fn default() -> Self {
        Self::Memory(Vec::new())
    }
}

impl Store {
    pub fn len(&self) -> Result<u64> {
        Ok(match self {
            Self::Memory(bytes) => bytes.len() as u64,
            Self::File(file) => file.lock().unwrap_or_else(PoisonError::into_inner).metadata()?.len(),
        })
    }

    /// Reads bytes that have no checksum of their own.
    pub fn read_at(&self, start: u64, length: u32) -> Result<Cow<'_, [u8]>> {
        ensure!(start + u64::from(length) <= self.len()?, "the file is cut short");
        Ok(match self {
            Self::Memory(bytes) => bytes[start as usize..][..length as usize].into(),
            Self::File(file) => {
                let mut bytes = vec![0; length as usize];
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                file.seek(SeekFrom::Start(start))?;
                file.read_exact(&mut bytes)?;
                bytes.into()
            }
        })
    }

    /// Reads a chunk, and checks it.
    pub(super) fn read(&self, span: &Span) -> Result<Cow<'_, [u8]>> {
        let bytes = self.read_at(span.start, span.length)?;
        ensure!(crc32fast::hash(&bytes) == span.checksum, "the file is damaged: a chunk's checksum is wrong");
        Ok(bytes)
    }
}

/// A temporary file for the chunks of a sequence that is too long to keep in memory. It is made for the first chunk, and
/// has no name, so the system removes it however the program ends.
#[derive(Default)]
pub(super) struct Spool {
    file: Option<File>,
    length: u64,
}

impl Spool {
    pub fn append(&mut self, bytes: &[u8]) -> Result<Span> {
        let span = Span::of(self.length, bytes)?;
        let mut write = || {
            let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
            self.file.insert(file).write_all(bytes)
        };
        write().with_context(|| {
            format!("cannot write a temporary file in {}", std::env::temp_dir().display())
        })?;
        self.length += u64::from(span.length);
        Ok(span)
    }

    pub fn into_store(self) -> Store {
        self.file.map(|file| Store::File(file.into())).unwrap_or_default()
    }
}

impl Span {
    pub(super) fn of(start: u64, bytes: &[u8]) -> Result<Self> {
        let length = bytes.len().try_into().ok().context("a chunk takes over 4 GiB, which is the limit")?;
        Ok(Self { start, length, checksum: crc32fast::hash(bytes) })
    }
}
