//! `voxreel bundle`: writes one executable that holds the player, a script and every file that the script loads.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use indicatif::HumanBytes;

use super::{print, values};
use crate::{files, script::ScriptContext};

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
        let bundle = collect_files(&self.script)
            .with_context(|| format!("cannot bundle {}", self.script.display()))?;
        files::write_atomically(&output, |out| bundle.write_with_player(out))?;
        let metadata = output.metadata()?;
        #[cfg(unix)]
        if metadata.is_file() {
            use std::os::unix::fs::PermissionsExt;
            // Give execute permission to everyone who has read permission.
            let mode = metadata.permissions().mode();
            std::fs::set_permissions(&output, PermissionsExt::from_mode(mode | (mode & 0o444) >> 2))?;
        }
        print(format_args!(
            "{}: {}, files: {}",
            self.output.display(),
            HumanBytes(metadata.len()),
            bundle.0.len()
        ))
    }
}

/// Runs the script and records the files that it loads. The working directory becomes the script's folder, so
/// that the recorded paths are the relative ones that the script will ask for inside the bundle.
fn collect_files(script: &Path) -> Result<files::Bundle> {
    std::env::set_current_dir(script.with_file_name("."))?;
    ScriptContext::bundle(Path::new(script.file_name().unwrap_or_default()))
}
