//! `voxreel bundle`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use indicatif::HumanBytes;

use super::{print, values};
use crate::{files, script::Workshop};

#[derive(Args)]
pub struct Bundle {
    /// The demo
    #[arg(value_parser = values::file_of(&["rhai"]))]
    script: PathBuf,
    /// The executable to write
    #[arg(short, long, value_name = "EXE")]
    output: PathBuf,
}

impl Bundle {
    pub fn run(self) -> Result<()> {
        ensure!(
            files::extension(&self.output) != "rhai",
            "{}: the output is an executable, not a script",
            self.output.display()
        );
        files::check_writable(&self.output)?;
        let bundle = Workshop::bundle(&self.script)?;
        files::write_atomically(&self.output, |out| bundle.write_with_player(out))?;
        let written = self.output.metadata()?;
        #[cfg(unix)]
        if written.is_file() {
            use std::os::unix::fs::PermissionsExt;
            // Whoever may read it may run it.
            let mode = written.permissions().mode();
            std::fs::set_permissions(&self.output, PermissionsExt::from_mode(mode | (mode & 0o444) >> 2))?;
        }
        print(format_args!(
            "{}: {}, files: {}",
            self.output.display(),
            HumanBytes(written.len()),
            bundle.0.len()
        ))
    }
}
