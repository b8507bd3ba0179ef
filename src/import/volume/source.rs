//! Access to the separate data file that a detached header names.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::files;

pub const MAX_FILE_BYTES: u64 = 4 << 30;

/// The path of the file that is being parsed, and a callback that is told of each data file before it is
/// read.
pub struct Source<'a> {
    pub path: &'a Path,
    pub on_dependency: &'a mut dyn FnMut(&Path),
}

impl Source<'_> {
    /// Finds a data file that the header names, relative to the header's folder.
    pub fn data_file(&mut self, name: &str) -> Result<PathBuf> {
        let path = files::beside(self.path, name);
        let is_file_list = !path.exists() && (name.starts_with("LIST") || name.contains('%'));
        ensure!(!is_file_list, "its data is in a list of files, which is not supported");
        (self.on_dependency)(&path);
        Ok(path)
    }

    pub fn read_data_file(&mut self, name: &str) -> Result<Vec<u8>> {
        let path = self.data_file(name)?;
        files::read(&path, MAX_FILE_BYTES).with_context(|| format!("its data file {}", path.display()))
    }
}
