//! Reading and writing users' files with care.

mod atomic;
mod text;

use std::{fs::File, io::Read, path::Path};

use anyhow::{Context, Result, ensure};
use indicatif::HumanBytes;

pub use self::{atomic::write_atomically, text::decode_text};

/// Reads a whole file, unless it is larger than `max_bytes`. The caller names the file in errors.
pub fn read(path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    let file = File::open(path).context("cannot open it")?;
    let too_large =
        || format!("it is larger than the limit of {} for this kind of file", HumanBytes(max_bytes));
    ensure!(file.metadata()?.len() <= max_bytes, too_large());
    // Pipes and devices state no length.
    let mut bytes = Vec::new();
    file.take(max_bytes + 1).read_to_end(&mut bytes).context("cannot read it")?;
    ensure!(bytes.len() as u64 <= max_bytes, too_large());
    Ok(bytes)
}

/// In lower case, and empty if there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
