//! The pipeline cache on disk, with one file for each device and driver.
//!
//! ```text
//! the driver's data | its CRC-32
//! ```
//!
//! The file is replaced by an atomic rename, so several processes can share it. A file that is missing,
//! damaged or read-only only costs compile time.

use std::{
    path::{Path, PathBuf},
    rc::Rc,
};

use anyhow::Result;

use crate::{
    files::{self, Bundle},
    gpu::{Device, PipelineCache},
};

/// Drivers never evict an entry, so a file that has grown past this size is started afresh.
const MAX_BYTES: u64 = 128 << 20;

pub struct DiskCache {
    pub pipelines: PipelineCache,
    path: Option<PathBuf>,
    /// The checksum of the data that the file is known to hold.
    checksum: Option<u32>,
}

impl DiskCache {
    pub fn open(device: &Rc<Device>) -> Result<Self> {
        let name = format!("pipelines-{}.bin", PipelineCache::key(device));
        let path = files::cache_folder().map(|folder| folder.join(name));
        let data = path.as_deref().and_then(read);
        Ok(Self {
            pipelines: PipelineCache::new(device, data.as_deref().unwrap_or_default())?,
            path: path.filter(|_| !Bundle::is_appended()),
            checksum: data.as_deref().map(crc32fast::hash),
        })
    }

    /// Writes the file if the cache has changed. Failures are ignored.
    pub fn save(&mut self) {
        let (Some(path), Ok(data)) = (&self.path, self.pipelines.data()) else { return };
        let checksum = crc32fast::hash(&data);
        if self.checksum.replace(checksum) != Some(checksum) {
            let contents = [&data[..], &checksum.to_le_bytes()].concat();
            files::write_atomically(path, |out| Ok(out.write_all(&contents)?)).ok();
        }
    }
}

fn read(path: &Path) -> Option<Vec<u8>> {
    let file = files::read(path, MAX_BYTES).ok()?;
    let (data, checksum) = file.split_last_chunk()?;
    (crc32fast::hash(data) == u32::from_le_bytes(*checksum)).then(|| data.into())
}
