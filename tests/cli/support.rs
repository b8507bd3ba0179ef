//! A scratch folder to run the command in.

use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Output},
};

use serde_json::Value;
use tempfile::TempDir;

pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn copy(&self, from: &Path, name: &str) -> &Self {
        self.write(name, fs::read(from).unwrap())
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// `line` is split at spaces. There is no display unless the caller adds one.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_voxreel"));
        command
            .args(line.split_whitespace())
            .current_dir(self.0.path())
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY");
        command
    }

    /// Returns stdout.
    #[track_caller]
    pub fn run(&self, line: &str) -> Vec<u8> {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        assert!(status.success(), "voxreel {line}: {}", String::from_utf8_lossy(&stderr));
        stdout
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_slice(&self.run(line)).unwrap()
    }

    /// Returns stderr.
    #[track_caller]
    pub fn fail(&self, line: &str, code: i32) -> String {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        let stderr = String::from_utf8_lossy(&stderr).into_owned();
        assert_eq!((status.code(), stdout.len()), (Some(code), 0), "voxreel {line}: {stderr}");
        stderr
    }

    /// Each line of an unpacked frame: x, y, z, r, g, b.
    #[track_caller]
    pub fn cells(&self, asset: &str, frame: usize) -> Vec<[i64; 6]> {
        self.run(&format!("unpack {asset} --frame {frame} -o cells.csv"));
        let text = String::from_utf8(self.read("cells.csv")).unwrap();
        let numbers = |line: &str| {
            line.split(',').map(|number| number.parse().unwrap()).collect::<Vec<_>>().try_into().unwrap()
        };
        text.strip_prefix("x,y,z,r,g,b\n").unwrap().lines().map(numbers).collect()
    }

    pub fn png(&self, name: &str) -> Vec<u8> {
        let mut reader = png::Decoder::new(std::io::Cursor::new(self.read(name))).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut pixels).unwrap();
        pixels
    }
}

/// A path in the corpus. Without one, says that the test is left out, past the harness's capture.
pub fn corpus(path: &str) -> Option<PathBuf> {
    let Some(root) = std::env::var_os("VOXREEL_CORPUS") else {
        writeln!(std::io::stderr(), "left out: a command on {path}, since VOXREEL_CORPUS is not set").ok();
        return None;
    };
    Some(Path::new(&root).join(path))
}
