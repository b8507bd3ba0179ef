//! The time and the memory that rendering a video takes: `cargo bench --bench capture`.
//!
//! The time is compared with that of tracing alone and of encoding alone. This needs ffmpeg, and Linux to read the memory.

use std::{
    fs,
    path::Path,
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

const SCRIPT: &str = r#"ground(); place(generate("orbs", 32)).rotation(|t| [0, 40 * t, 0]);"#;
const RENDER: &str = "render s.rhai --size 1280x720 --quality draft --fps 30";
/// The arguments that make ffmpeg encode an MP4 as `voxreel render` does.
const ENCODE: &str = "-loglevel error -y -f rawvideo -pix_fmt rgba -video_size 1280x720 -framerate 30 -i frames.raw \
    -vf scale=out_color_matrix=bt709:out_range=tv:flags=accurate_rnd,format=yuv420p -c:v libx264 -crf 17 alone.mp4";

/// Runs a program, and returns its wall time in seconds and its peak memory in MiB, without that of its children.
fn run(folder: &Path, program: &str, line: &str, out: Stdio) -> [f64; 2] {
    let started = Instant::now();
    let mut child = Command::new(program)
        .args(line.split_whitespace())
        .current_dir(folder)
        .stdout(out)
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut peak = f64::NAN;
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        peak = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse().ok())
            .unwrap_or(peak);
        thread::sleep(Duration::from_millis(20));
    }
    assert!(child.wait().unwrap().success(), "{program} {line}");
    [started.elapsed().as_secs_f64(), peak / 1024.0]
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, voxreel) = (folder.path(), env!("CARGO_BIN_EXE_voxreel"));
    fs::write(folder.join("s.rhai"), SCRIPT).unwrap();
    let render = |flags: &str, out: Stdio| run(folder, voxreel, &format!("{RENDER} {flags}"), out);
    render("--to 6 -o -", fs::File::create(folder.join("frames.raw")).unwrap().into());

    let [tracing, _] = render("--to 6 -o -", Stdio::null());
    let [encoding, _] = run(folder, "ffmpeg", ENCODE, Stdio::null());
    let [both, long] = render("--to 6 -o a.mp4", Stdio::null());
    let [_, short] = render("--to 0.6 -o a.mp4", Stdio::null());
    println!("180 frames: tracing alone {tracing:.2} s, encoding alone {encoding:.2} s, capture {both:.2} s");
    println!(
        "capture takes {:.2} times the slower, and {:.2} times their sum",
        both / tracing.max(encoding),
        both / (tracing + encoding)
    );
    println!("peak memory: {short:.0} MiB for 18 frames, {long:.0} MiB for 180");
}
