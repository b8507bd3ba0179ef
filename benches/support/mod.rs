//! What the benchmarks share: a temporary folder in which to run the built executable.

use std::{
    env,
    path::{Path, PathBuf},
    process::Command,
};

/// A temporary working folder, which is deleted when this is dropped.
pub struct Workspace(tempfile::TempDir);

impl Workspace {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Prepares `voxreel` to run in this folder. The arguments are split at white space.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_voxreel"));
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command
    }

    /// Runs `voxreel` in this folder, and returns its stdout.
    pub fn run(&self, arguments: &str) -> Vec<u8> {
        stdout_of(&mut self.command(arguments))
    }

    /// Runs `voxreel` in this folder, and parses its stdout.
    pub fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_slice(&self.run(arguments)).unwrap()
    }
}

/// Runs a command to its end, and panics with its stderr if it fails.
pub fn stdout_of(command: &mut Command) -> Vec<u8> {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// The arguments after `--` on Cargo's command line, without the `--bench` that Cargo adds.
pub fn arguments() -> Vec<String> {
    env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect()
}
