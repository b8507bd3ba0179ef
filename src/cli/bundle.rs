//! `voxreel bundle`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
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
        let output = std::path::absolute(&self.output)?;
        let bundle =
            gather(&self.script).with_context(|| format!("cannot bundle {}", self.script.display()))?;
        files::write_atomically(&output, |out| bundle.write_with_player(out))?;
        let written = output.metadata()?;
        #[cfg(unix)]
        if written.is_file() {
            use std::os::unix::fs::PermissionsExt;
            // Whoever may read it may run it.
            let mode = written.permissions().mode();
            std::fs::set_permissions(&output, PermissionsExt::from_mode(mode | (mode & 0o444) >> 2))?;
        }
        print(format_args!(
            "{}: {}, files: {}",
            self.output.display(),
            HumanBytes(written.len()),
            bundle.0.len()
        ))
    }
}

/// The script runs from its own folder, so that its files have the names that they will have in the bundle.
fn gather(script: &Path) -> Result<files::Bundle> {
    std::env::set_current_dir(script.with_file_name("."))?;
    Workshop::bundle(Path::new(script.file_name().unwrap_or_default()))
}
