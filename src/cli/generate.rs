//! `voxreel generate`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::{saving, values};
use crate::{
    asset::{Asset, LoadOptions},
    files,
    generate::Generator,
};

#[derive(Args)]
pub struct Generate {
    /// The asset to make
    #[arg(value_parser = values::choice::<Generator>(), ignore_case = true)]
    name: Generator,
    /// A .reel or .vox file
    #[arg(short, long, value_name = "OUT", value_parser = values::file_of(&["reel", "vox"]))]
    output: PathBuf,
    /// Cells on the longest side, or for the vase samples along an edge [default: its own]
    #[arg(long, value_name = "N", value_parser = values::whole(LoadOptions::RESOLUTIONS))]
    resolution: Option<u32>,
}

impl Generate {
    pub fn run(self) -> Result<()> {
        let asset = Asset::generate(self.name, self.resolution)?;
        match files::extension(&self.output).as_str() {
            "vox" => saving::vox(&asset, 0..asset.data.frame_count(), &self.output),
            _ => saving::reel(&asset, &self.output),
        }
    }
}
