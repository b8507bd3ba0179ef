//! Baked fields, kept on disk under a hash of all that they were made from.
//!
//! Files appear by renaming and have checksums, so runs can share the folder, and any of it can be deleted.

use anyhow::Result;
use sha2::{Digest, Sha256};

use super::{AssetData, DEFAULT_FPS, reel};
use crate::files;

/// `make` must depend on nothing but `ingredients`. A cache that cannot be used only costs time.
pub fn fetch(ingredients: &[&[u8]], make: impl FnOnce() -> Result<AssetData>) -> Result<AssetData> {
    let Some(folder) = files::cache_folder() else { return make() };
    let mut hash = Sha256::new_with_prefix(env!("CARGO_PKG_VERSION"));
    for part in ingredients {
        hash.update(part.len().to_le_bytes());
        hash.update(part);
    }
    let path = folder.join(format!("{:x}.reel", hash.finalize()));
    if let Ok((data, _)) = files::read(&path, reel::MAX_FILE_BYTES).and_then(|bytes| reel::read(&bytes)) {
        return Ok(data);
    }
    let data = make()?;
    if let Err(error) =
        files::write_atomically(&path, |out| Ok(out.write_all(&reel::write(&data, DEFAULT_FPS)?)?))
    {
        eprintln!("warning: the field is not cached: {error:#}");
    }
    Ok(data)
}
