//! Writes assets for `pack`, `unpack` and `generate`, and reports on them.

use std::{ops::Range, path::Path};

use anyhow::{Context, Result};
use indicatif::HumanBytes;

use super::print;
use crate::{asset::Asset, export, files};

/// Writes a `.reel` file, and prints the asset's sizes.
pub fn reel(asset: &Asset, path: &Path) -> Result<()> {
    let reel = asset.reel()?;
    files::write_atomically(path, |out| reel.write(out))?;
    let [x, y, z] = asset.data.dimensions().to_array();
    let frames = asset.data.frame_count();
    let on_disk = HumanBytes(reel.bytes());
    let on_gpu = gpu_size(asset, asset.gpu_bytes()?);
    print(format_args!(
        "{}: {x} x {y} x {z}, frames: {frames}, {on_disk} on disk, {on_gpu} on the GPU",
        path.display()
    ))
}

/// Shows an asset's size on the GPU, and whether that is an estimate.
pub fn gpu_size(asset: &Asset, bytes: u64) -> String {
    format!("{}{}", if asset.is_size_estimated() { "about " } else { "" }, HumanBytes(bytes))
}

pub fn vox(asset: &Asset, frames: Range<usize>, path: &Path) -> Result<()> {
    let sequence = asset.require_voxels("a .vox file")?;
    files::write_atomically(path, |out| {
        if let Some(colors) = export::vox::write(out, sequence, frames).context(asset.name.clone())? {
            eprintln!(
                "warning: a .vox file holds 255 colours, so the {colors} of {} were reduced",
                asset.name
            );
        }
        Ok(())
    })
}
