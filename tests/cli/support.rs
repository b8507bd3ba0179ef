//! Helpers that run the `voxreel` command in a temporary folder.

#[path = "../../src/testing/corpus.rs"]
mod corpus;

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Child, Command, Output},
    thread::sleep,
    time::{Duration, Instant},
};

use serde_json::Value;
use tempfile::TempDir;

pub use self::corpus::corpus;

/// A temporary working directory for the command, with its own cache. Dropping it deletes the directory.
pub struct TestDir(TempDir);

impl TestDir {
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

    /// Prepares `voxreel` with the arguments in `line`, split at spaces. It has no display unless the caller sets one.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_voxreel"));
        command
            .args(line.split_whitespace())
            .current_dir(self.0.path())
            .env("VOXREEL_CACHE", self.path("cache"))
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY");
        command
    }

    /// Runs `voxreel`, asserts that it succeeds, and returns stdout.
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

    /// Runs `voxreel`, asserts that it exits with `code` and writes nothing to stdout, and returns stderr.
    #[track_caller]
    pub fn fail(&self, line: &str, code: i32) -> String {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        let stderr = String::from_utf8_lossy(&stderr).into_owned();
        assert_eq!((status.code(), stdout.len()), (Some(code), 0), "voxreel {line}: {stderr}");
        stderr
    }

    /// Unpacks one frame of an asset, and returns x, y, z, r, g and b for each voxel.
    #[track_caller]
    pub fn cells(&self, asset: &str, frame: usize) -> Vec<[i64; 6]> {
        self.run(&format!("unpack {asset} --frame {frame} -o cells.csv"));
        let text = String::from_utf8(self.read("cells.csv")).unwrap();
        let numbers = |line: &str| {
            line.split(',').map(|number| number.parse().unwrap()).collect::<Vec<_>>().try_into().unwrap()
        };
        text.strip_prefix("x,y,z,r,g,b\n").unwrap().lines().map(numbers).collect()
    }

    /// Runs another program, and returns its stdout.
    #[track_caller]
    pub fn tool(&self, line: &str) -> Vec<u8> {
        let words: Vec<&str> = line.split_whitespace().collect();
        let Output { status, stdout, stderr } =
            Command::new(words[0]).args(&words[1..]).current_dir(self.0.path()).output().expect(line);
        assert!(status.success(), "{line}: {}", String::from_utf8_lossy(&stderr));
        stdout
    }

    /// Returns the sorted names of the entries in a folder.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let mut names: Vec<String> = fs::read_dir(self.path(folder))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// Decodes a PNG file, and returns its pixels.
    pub fn png(&self, name: &str) -> Vec<u8> {
        let mut reader = png::Decoder::new(std::io::Cursor::new(self.read(name))).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut pixels).unwrap();
        pixels
    }
}

/// A child process that is killed when dropped, so that a failing test does not leave it running.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

/// Polls `attempt` until it returns a value, and panics after two minutes. `what` describes the awaited event.
#[track_caller]
pub fn until<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(120);
    loop {
        if let Some(outcome) = attempt() {
            return outcome;
        }
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        sleep(Duration::from_millis(30));
    }
}

/// A mono WAV file that is silent but for a click of 10 ms at each of `clicks`.
pub fn click_track(rate: u32, seconds: f64, clicks: &[f64]) -> Vec<u8> {
    let sample = |index: u32| {
        let time = f64::from(index) / f64::from(rate);
        let is_on = clicks.iter().any(|click| (0.0..0.01).contains(&(time - click)));
        (f64::from(is_on) * 28_000.0 * (time * 1000.0 * std::f64::consts::TAU).sin()) as i16
    };
    let data: Vec<u8> =
        (0..(seconds * f64::from(rate)) as u32).flat_map(|index| sample(index).to_le_bytes()).collect();
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let length = data.len() as u32;
    [
        b"RIFF",
        &words(&[36 + length])[..],
        b"WAVEfmt ",
        &words(&[16, 0x1_0001, rate, 2 * rate, 0x10_0002]),
        b"data",
        &words(&[length]),
        &data,
    ]
    .concat()
}
