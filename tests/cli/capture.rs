//! Tests of long renders: sharding, resuming, encoder failures and interrupts.

use std::{
    fs,
    io::Read,
    os::unix::fs::PermissionsExt,
    path::Path,
    process::{Command, Stdio},
};

use crate::support::{Process, TestDir, click_track, until};

const RENDER: &str = "render demo.rhai --quality draft";

fn dir() -> TestDir {
    let dir = TestDir::new();
    let script = r#"duration(1); resolution(48, 32); fps(12); music("m.wav"); post().grain(0.5); place(generate("ball", 16)).rotation(|t| [0, 0, 90 * t]);"#;
    dir.write("demo.rhai", script)
        .write("m.wav", click_track(8000, 1.0, &[0.5]))
        .write("out/v.mp4", "earlier");
    dir
}

fn frames(dir: &TestDir, folder: &str) -> Vec<Vec<u8>> {
    dir.list(folder).iter().map(|name| dir.read(&format!("{folder}/{name}"))).collect()
}

#[track_caller]
fn assert_old_output_is_intact(dir: &TestDir) {
    assert_eq!(frames(dir, "out"), [b"earlier"]);
}

#[test]
fn sharded_and_resumed_runs_give_the_frames_of_a_single_run() {
    let dir = dir();
    let render = |flags: &str| dir.run(&format!("{RENDER} --shutter 90 --samples 2 {flags}"));
    render("-o whole/%02d.png");
    render("-o parts/%02d.png --shard 1/3");
    assert_eq!(dir.list("parts"), ["01.png", "04.png", "07.png", "10.png"]);
    render("-o parts/%02d.png --shard 3/3");
    assert!(dir.fail("join parts/%02d.png -o v.mp4", 1).contains("02.png is missing"));

    let modified_time = || fs::metadata(dir.path("parts/01.png")).unwrap().modified().unwrap();
    let (before, whole) = (modified_time(), dir.read("parts/04.png"));
    dir.write("parts/04.png", &whole[..whole.len() - 9]);
    render("-o parts/%02d.png --resume");
    assert!(
        modified_time() == before
            && frames(&dir, "parts") == frames(&dir, "whole")
            && dir.list("whole").len() == 12
    );
}

#[test]
fn the_gnu_parallel_recipe_gives_the_video_of_one_run() {
    let (dir, page) = (dir(), include_str!("../../docs/video.md"));
    let recipe =
        page.split("```").find(|block| block.starts_with("sh\nparallel")).unwrap().trim_start_matches("sh");
    let path = format!(
        "{}:{}",
        Path::new(env!("CARGO_BIN_EXE_voxreel")).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let output = Command::new("sh")
        .args(["-ec", recipe])
        .env("PATH", path)
        .env("PARALLEL_HOME", dir.path(""))
        .current_dir(dir.path(""))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    dir.run("render demo.rhai -o direct.mp4");
    assert!(dir.read("talk.mp4") == dir.read("direct.mp4"));
}

#[test]
fn a_missing_or_dying_encoder_is_explained() {
    let dir = dir();
    let error_message = |flags: &str| {
        let output = dir
            .command(&format!("{RENDER} {flags} -o out/v.mp4"))
            .env("PATH", dir.path("bin"))
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert_old_output_is_intact(&dir);
        String::from_utf8(output.stderr).unwrap()
    };
    assert!(error_message("").contains("install ffmpeg"));
    dir.write("bin/ffmpeg", "#!/bin/sh\necho No space left on device >&2\nexit 1\n");
    fs::set_permissions(dir.path("bin/ffmpeg"), fs::Permissions::from_mode(0o755)).unwrap();
    assert!(
        error_message("--size 720p").contains("No space left")
            && error_message("--to 0.01").contains("No space left")
    );
    assert!(dir.fail(&format!("{RENDER} -o out/v.mp4 -- -c:v abacus"), 1).contains("abacus"));
    assert_old_output_is_intact(&dir);
}

#[test]
fn an_unwritable_target_or_a_late_script_error_keeps_the_old_output() {
    let dir = dir();
    for target in ["out/v.mp4/v.mp4", "out/v.mp4/%d.png", "out/v.mp4/still.png"] {
        assert!(
            dir.fail(&format!("{RENDER} -o {target}"), 1).contains("cannot write out/v.mp4/"),
            "{target}"
        );
    }
    dir.write("demo.rhai", "camera().fov(|t| 170 + 20 * t);");
    assert!(dir.fail(&format!("{RENDER} --size 48x32 -o out/v.mp4"), 1).contains("demo.rhai:1:10"));
    assert_old_output_is_intact(&dir);
}

#[test]
fn a_closed_stdout_ends_the_render_with_a_message() {
    let dir = dir();
    let mut render = dir
        .command(&format!("{RENDER} --to 80000 -o -"))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    render.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = render.wait_with_output().unwrap();
    assert!(
        output.status.code() == Some(1)
            && String::from_utf8(output.stderr).unwrap().contains("cannot write to stdout")
    );
}

#[test]
fn an_interrupt_leaves_the_earlier_file_and_no_encoder() {
    let dir = dir();
    for (signal, status) in [("INT", 130), ("TERM", 143)] {
        let mut render =
            Process(dir.command(&format!("{RENDER} --fps 1000 --to 600 -o out/v.mp4")).spawn().unwrap());
        let temporary_folder = until("ffmpeg writes", || {
            dir.list("out").into_iter().find(|name| dir.path(&format!("out/{name}/video")).exists())
        });
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -{signal} {}", render.0.id())])
                .status()
                .unwrap()
                .success()
        );
        assert_eq!(render.0.wait().unwrap().code(), Some(status));
        assert_old_output_is_intact(&dir);
        let command_lines = fs::read_dir("/proc")
            .into_iter()
            .flatten()
            .filter_map(|process| fs::read_to_string(process.ok()?.path().join("cmdline")).ok());
        assert_eq!(command_lines.filter(|line| line.contains(&temporary_folder)).count(), 0);
    }
}
