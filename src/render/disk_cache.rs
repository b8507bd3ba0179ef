//! Compiled pipelines, kept on disk in a file for each device and driver.
//!
//! ```text
//! the driver's data | its CRC-32
//! ```
//!
//! The file appears by renaming, so runs can share it. One that is absent, damaged or read-only only costs time.

use std::{
    path::{Path, PathBuf},
    rc::Rc,
};

use anyhow::Result;

use crate::{
    files::{self, Bundle},
    gpu::{Device, PipelineCache},
};

/// Drivers never drop an entry, so a file that has grown past this is begun again.
const MAX_BYTES: u64 = 128 << 20;

pub struct DiskCache {
    pub pipelines: PipelineCache,
    path: Option<PathBuf>,
    /// Of the data that the file is known to hold.
    checksum: Option<u32>,
}

impl DiskCache {
    pub fn open(device: &Rc<Device>) -> Result<Self> {
        let name = format!("pipelines-{}.bin", PipelineCache::key(device));
        let path = files::cache_folder().map(|folder| folder.join(name));
        let data = path.as_deref().and_then(read);
        Ok(Self {
            pipelines: PipelineCache::new(device, data.as_deref().unwrap_or_default())?,
            path: path.filter(|_| !Bundle::is_carried()),
            checksum: data.as_deref().map(crc32fast::hash),
        })
    }

    /// Writes the file, if there is anything new.
    pub fn save(&mut self) {
        let (Some(path), Ok(data)) = (&self.path, self.pipelines.data()) else { return };
        let checksum = crc32fast::hash(&data);
        if self.checksum.replace(checksum) != Some(checksum) {
            let sealed = [&data[..], &checksum.to_le_bytes()].concat();
            files::write_atomically(path, |out| Ok(out.write_all(&sealed)?)).ok();
        }
    }
}

fn read(path: &Path) -> Option<Vec<u8>> {
    let file = files::read(path, MAX_BYTES).ok()?;
    let (data, checksum) = file.split_last_chunk()?;
    (crc32fast::hash(data) == u32::from_le_bytes(*checksum)).then(|| data.into())
}
