//! `voxreel new`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use super::print;
use crate::files;

#[derive(Args)]
pub struct New {
    /// The folder for demo.rhai; it is made if need be
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl New {
    pub fn run(self) -> Result<()> {
        let path = self.folder.join("demo.rhai");
        ensure!(
            path.symlink_metadata().is_err(),
            "{} is there already, and was left as it is",
            path.display()
        );
        files::write_atomically(&path, |out| {
            Ok(out.write_all(include_bytes!("../../scripts/starter.rhai"))?)
        })?;
        print(format_args!("{}: play it with --loop, and it reloads whenever you save it", path.display()))
    }
}
