//! The speed and the memory of packing a long capture: `cargo bench --bench points`.
//!
//! Each frame is a binary PLY file of about 800,000 points on a 1024 grid: a rippling ball whose colours have a camera's
//! noise. The files take 3.6 GB in the temporary folder. The time is that of a whole `voxreel pack`.

use std::{
    f32::consts::TAU,
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use glam::Vec3;
use rayon::prelude::*;

const FRAMES: usize = 300;
/// A shell of this radius, one cell thick, has 800,000 cells.
const RADIUS: f32 = 252.0;
const RIPPLE: f32 = 6.0;
/// Each channel of a colour is off by less than this.
const NOISE: u8 = 8;

/// Writes one frame, and returns its number of points.
fn write_frame(path: &Path, frame: usize) -> usize {
    let mut random = fastrand::Rng::with_seed(frame as u64);
    let phase = TAU * frame as f32 / 97.0;
    let centre = 512.0 + 200.0 * Vec3::new(phase.cos(), (0.7 * phase).sin(), phase.sin());
    let (mut body, mut count) = (Vec::new(), 0);
    for (x, y) in (0..1024_u16).flat_map(|x| (0..1024_u16).map(move |y| (f32::from(x), f32::from(y)))) {
        let radius = RADIUS + RIPPLE * (y / 30.0 + 5.0 * phase).sin();
        let across = (x - centre.x).powi(2) + (y - centre.y).powi(2);
        let [near, far] =
            [-0.5, 0.5].map(|side| ((radius + side).powi(2) - across).max(0.0).sqrt().ceil() as i32);
        for z in (near..far).flat_map(|depth| [depth, -1 - depth]) {
            let point = Vec3::new(x, y, centre.z.round() + z as f32);
            let color = 124.0 + 0.45 * (point - centre);
            body.extend(point.to_array().map(f32::to_le_bytes).as_flattened());
            body.extend(color.to_array().map(|part| part as u8 + random.u8(..NOISE)));
            count += 1;
        }
    }
    let header = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {count}\nproperty float x\nproperty float y\n\
         property float z\nproperty uchar red\nproperty uchar green\nproperty uchar blue\nend_header\n"
    );
    fs::write(path, [header.as_bytes(), &body].concat()).unwrap();
    count
}

/// The most memory that a running process has had, in MiB. Only Linux tells.
fn peak_memory(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"))?;
    Some(kibibytes.trim().parse::<u64>().ok()? >> 10)
}

/// Returns the seconds that `pack` takes, and its peak memory.
fn pack(files: &[PathBuf], colors: &str, output: &Path) -> (f64, Option<u64>) {
    let started = Instant::now();
    let mut command = Command::new(env!("CARGO_BIN_EXE_voxreel"));
    command.arg("pack").args(files).args(["--colors", colors, "-o"]).arg(output).stdout(Stdio::null());
    let (mut child, mut peak) = (command.spawn().unwrap(), None);
    while child.try_wait().unwrap().is_none() {
        peak = peak_memory(child.id()).or(peak);
        thread::sleep(Duration::from_millis(10));
    }
    assert!(child.wait().unwrap().success());
    (started.elapsed().as_secs_f64(), peak)
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let files: Vec<PathBuf> =
        (0..FRAMES).map(|frame| folder.path().join(format!("{frame:03}.ply"))).collect();
    let counts: Vec<usize> =
        files.par_iter().enumerate().map(|(frame, path)| write_frame(path, frame)).collect();
    let output = folder.path().join("ball.reel");
    for colors in ["exact", "auto"] {
        let [few, many] = [FRAMES / 10, FRAMES].map(|frames| {
            let (seconds, peak) = pack(&files[..frames], colors, &output);
            let points = counts[..frames].iter().sum::<usize>() as f64;
            println!(
                "--colors {colors}, {frames:3} frames: {seconds:.1} s, {:.1} million points a second, {} MiB of memory, \
                 {:.1} bits a point on disk",
                points / seconds / 1e6,
                peak.map_or("unknown".into(), |peak| peak.to_string()),
                8.0 * output.metadata().unwrap().len() as f64 / points
            );
            seconds
        });
        println!("ten times the frames take {:.1} times as long", many / few);
    }
}
