//! `voxreel pack`: imports and encodes source files, compresses the colours of voxels, and writes a `.reel`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::{load_flags::LoadFlags, saving, values};
use crate::{
    asset::{Asset, AssetData, LoadOptions},
    capture::FrameRate,
    choice::Choice,
    codec::{
        dxt1::Sort,
        hyper::{ColorCoding, Coloring},
    },
    files,
};

#[derive(Args)]
pub struct Pack {
    /// Voxels, a mesh, a point cloud, a volume, an OpenVDB file or an elevation raster; or numbered frames or slices, as a folder, a pattern or a list
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The .reel file to write
    #[arg(short, long, value_name = "X.reel", value_parser = values::file_of(&["reel"]))]
    output: PathBuf,
    /// The rate to play at, and to sample a glTF animation at [default: 8, and 24 for an animated glTF]
    #[arg(long)]
    fps: Option<FrameRate>,
    /// How colours are stored
    #[arg(long, value_parser = values::choice::<ColorCoding>(), default_value = ColorCoding::default().name(), ignore_case = true, help_heading = "With --as voxels")]
    colors: ColorCoding,
    /// The order of colours in DXT1 blocks: auto, none, hsv, hvs, shv, svh, vhs or vsh
    #[arg(long, value_name = "ORDER", default_value = "auto", help_heading = "With --as voxels")]
    sort: Sort,
    #[command(flatten)]
    flags: LoadFlags,
}

impl Pack {
    pub fn run(self) -> Result<()> {
        files::check_writable(&self.output)?;
        let coloring = Some(Coloring { coding: self.colors, sort: self.sort });
        let asset = Asset::load_with(
            &self.files,
            &LoadOptions { fps: self.fps.map(FrameRate::per_second), coloring, ..self.flags.options() },
        )?;
        if self.colors != ColorCoding::Auto || self.sort != Sort::default() {
            // Only the error matters here: this fails for any kind but voxels, and names these flags.
            asset.require_voxels("--colors or --sort")?;
        }
        if let AssetData::Voxels(sequence) = &asset.data
            && let Some(psnr) = sequence.psnr
        {
            eprintln!("note: the colours are DXT1, at {psnr:.1} dB; --colors exact keeps them as they are");
        }
        saving::reel(&asset, &self.output)
    }
}
