//! Baked distance fields, kept on disk under a hash of their inputs and of the encoder that made them.
//!
//! Files appear by renaming and have checksums, so runs can share the folder, and any of it can be deleted.

use std::path::Path;

use anyhow::Result;
use sha2::{Digest, Sha256};

use super::{AssetData, DEFAULT_FPS, reel};
use crate::files;

/// Identifies the encoder. `build.rs` hashes its source code, and the version covers its dependencies.
const ENCODER: &str = concat!(env!("CARGO_PKG_VERSION"), "-", env!("FIELD_ENCODER_FINGERPRINT"));

/// Returns the cached result of `bake`, or calls it and caches the result. `bake` must depend on nothing but `inputs`.
/// A cache that cannot be used only costs time.
pub fn fetch(inputs: &[&[u8]], bake: impl FnOnce() -> Result<AssetData>) -> Result<AssetData> {
    match files::cache_folder() {
        Some(folder) => fetch_from(&folder, ENCODER, inputs, bake),
        None => bake(),
    }
}

fn fetch_from(
    folder: &Path,
    encoder: &str,
    inputs: &[&[u8]],
    bake: impl FnOnce() -> Result<AssetData>,
) -> Result<AssetData> {
    let mut hash = Sha256::new_with_prefix(encoder);
    for input in inputs {
        hash.update(input.len().to_le_bytes());
        hash.update(input);
    }
    let path = folder.join(format!("{:x}.reel", hash.finalize()));
    if let Ok((data, _)) = reel::open(&path).and_then(reel::read) {
        return Ok(data);
    }
    let data = bake()?;
    if let Err(error) = files::write_atomically(&path, |out| reel::Reel::of(&data, DEFAULT_FPS)?.write(out)) {
        log::warn!("the field is not cached: {error:#}");
    }
    Ok(data)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{asset::Asset, generate::Generator};

    #[test]
    fn a_field_is_baked_again_only_for_other_inputs_or_another_encoder() {
        let folder = tempfile::tempdir().unwrap();
        let is_baked = |encoder, input: &[u8]| {
            let mut is_baked = false;
            let bake = || {
                is_baked = true;
                Ok(Asset::generate(Generator::Knot, Some(32))?.data)
            };
            fetch_from(folder.path(), encoder, &[input], bake).unwrap();
            is_baked
        };
        assert!(is_baked(ENCODER, b"mesh"));
        assert!(!is_baked(ENCODER, b"mesh"));
        assert!(is_baked(ENCODER, b"another mesh"));
        assert!(is_baked(env!("CARGO_PKG_VERSION"), b"mesh"));
    }
}
