//! Telling when an input has changed. It asks by name, so an editor that saves by renaming is seen too.

use std::{
    path::{Path, PathBuf},
    time::SystemTime,
};

use super::sequence;

/// A file, a folder or a pattern, as it was.
#[derive(Clone, PartialEq)]
pub struct Watched {
    path: PathBuf,
    stamps: Vec<Option<Stamp>>,
}

#[derive(Clone, PartialEq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    /// It tells a file from one that has replaced it.
    created: Option<SystemTime>,
}

impl Watched {
    /// Do this before reading, so that a change in between is not missed.
    pub fn new(path: &Path) -> Self {
        let stamp = |path: &PathBuf| {
            path.metadata().ok().map(|file| Stamp {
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

    pub fn renewed(&self) -> Self {
        Self::new(&self.path)
    }

    pub fn is_current(&self) -> bool {
        self.renewed() == *self
    }
}
