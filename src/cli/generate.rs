//! `voxreel generate`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::{saving, values};
use crate::{asset::Asset, files, generate::Generator};

#[derive(Args)]
pub struct Generate {
    /// The scene to make
    #[arg(value_enum, ignore_case = true)]
    name: Generator,
    /// A .reel or .vox file
    #[arg(short, long, value_name = "OUT", value_parser = values::file_of(&["reel", "vox"]))]
    output: PathBuf,
    /// Cells on the longest side [default: 128, and 64 for orbs, cube and clock]
    #[arg(long, value_name = "N", value_parser = values::resolution())]
    resolution: Option<u32>,
}

impl Generate {
    pub fn run(self) -> Result<()> {
        let asset = Asset::generate(self.name, self.resolution)?;
        match files::extension(&self.output).as_str() {
            "vox" => saving::vox(&asset, 0..asset.tree.frames().len(), &self.output),
            _ => saving::reel(&asset, &self.output),
        }
    }
}
