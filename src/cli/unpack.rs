//! `voxreel unpack`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use super::{saving, values};
use crate::{asset::Asset, export, files};

#[derive(Args)]
pub struct Unpack {
    /// A file, or a numbered sequence as a folder or a pattern
    asset: PathBuf,
    /// A .csv file with a line for each voxel, or a .vox file
    #[arg(short, long, value_name = "OUT", value_parser = values::file_of(&["csv", "vox"]))]
    output: PathBuf,
    /// The frame to write, counted from 0 [default: 0 for .csv, all for .vox]
    #[arg(long, value_name = "N")]
    frame: Option<usize>,
}

impl Unpack {
    pub fn run(self) -> Result<()> {
        let asset = Asset::load(&self.asset)?;
        let (frame, last) = (self.frame.unwrap_or(0), asset.tree.frames().len() - 1);
        ensure!(frame <= last, "{}: there is no frame {frame}; the last is {last}", asset.name);
        match files::extension(&self.output).as_str() {
            "vox" => saving::vox(&asset, frame..self.frame.unwrap_or(last) + 1, &self.output),
            _ => files::write_atomically(&self.output, |out| export::csv::write(out, &asset.tree, frame)),
        }
    }
}
