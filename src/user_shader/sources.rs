//! Reads a shader's files, within one budget for them all.

use std::path::Path;

use anyhow::{Result, ensure};

use super::Files;
use crate::files::decode_text;

const MAX_SOURCE_BYTES: usize = 1 << 20;
const MAX_FILES: usize = 256;

pub struct Sources<'a> {
    files: Option<&'a mut dyn Files>,
    bytes: usize,
    count: usize,
}

impl<'a> Sources<'a> {
    /// Without `files`, no file exists.
    pub fn new(files: Option<&'a mut dyn Files>) -> Self {
        Self { files, bytes: 0, count: 0 }
    }

    /// Returns `None` if there is no such file. A file counts each time that it is read.
    pub fn read(&mut self, path: &Path) -> Result<Option<String>> {
        let Some(files) = &mut self.files else { return Ok(None) };
        files.read(path, MAX_SOURCE_BYTES as u64)?.map(|bytes| self.decode(path, &bytes)).transpose()
    }

    pub fn decode(&mut self, path: &Path, bytes: &[u8]) -> Result<String> {
        self.bytes += bytes.len();
        self.count += 1;
        let path = path.display();
        ensure!(
            self.bytes <= MAX_SOURCE_BYTES,
            "{path}: the shader and its includes are larger than the limit of {} MiB",
            MAX_SOURCE_BYTES >> 20
        );
        ensure!(self.count <= MAX_FILES, "{path}: the shader reads more than the limit of {MAX_FILES} files");
        Ok(decode_text(bytes))
    }
}
