//! `voxreel unpack`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use super::misuse;
use crate::{asset::Asset, export, files};

#[derive(Args)]
pub struct Unpack {
    /// A file, or a numbered sequence as a folder or a pattern
    asset: PathBuf,
    /// A .csv file, with a line for each voxel
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The frame to write, counted from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    frame: usize,
}

impl Unpack {
    pub fn run(self) -> Result<()> {
        if files::extension(&self.output) != "csv" {
            return Err(misuse("the output must be a .csv file"));
        }
        let Asset { name, tree, .. } = Asset::load(&self.asset)?;
        let last = tree.frames().len() - 1;
        ensure!(self.frame <= last, "{name}: there is no frame {}; the last is {last}", self.frame);
        files::write_atomically(&self.output, |out| export::csv::write(out, &tree, self.frame))
    }
}
