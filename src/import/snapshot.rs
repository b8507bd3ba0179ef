//! Detects changes to input files by polling their metadata. Files are looked up by path each time, so an
//! editor that saves by renaming a new file over the old one is detected too.

use std::{
    path::{Path, PathBuf},
    time::SystemTime,
};

use super::sequence;

/// A snapshot of the metadata of a file, or of all the files that a folder or a sequence pattern stands for.
#[derive(Clone, PartialEq)]
pub struct FileSnapshot {
    path: PathBuf,
    stamps: Vec<Option<FileStamp>>,
}

#[derive(Clone, PartialEq)]
struct FileStamp {
    length: u64,
    modified: Option<SystemTime>,
    /// The creation time distinguishes a file from another that has replaced it.
    created: Option<SystemTime>,
}

impl FileSnapshot {
    /// Takes a snapshot. Call this before reading the files, so that a change during the read is not missed.
    pub fn new(path: &Path) -> Self {
        let stamp = |path: &PathBuf| {
            path.metadata().ok().map(|file| FileStamp {
                length: file.len(),
                modified: file.modified().ok(),
                created: file.created().ok(),
            })
        };
        let files = sequence::find(path).ok().flatten().unwrap_or_else(|| vec![path.into()]);
        Self { path: path.into(), stamps: files.iter().map(stamp).collect() }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A new snapshot of the same path.
    pub fn refreshed(&self) -> Self {
        Self::new(&self.path)
    }

    /// Whether the files are unchanged since the snapshot.
    pub fn is_current(&self) -> bool {
        self.refreshed() == *self
    }
}
