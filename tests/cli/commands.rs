//! Tests of the command line's outputs, exit statuses and error messages.

use crate::support::TestDir;

const SPIN: &str = r#"duration(1); place(generate("ball", 16)).rotation(|t| [0, 0, 90 * t]);"#;
const FRAME_BYTES: usize = 48 * 32 * 4;

fn dir() -> TestDir {
    let dir = TestDir::new();
    dir.write("spin.rhai", SPIN);
    dir
}

#[test]
fn stills_sequences_and_raw_frames_hold_the_same_pixels() {
    let dir = dir();
    let render = |flags: &str| dir.run(&format!("render spin.rhai --validate --size 48x32 {flags}"));
    let raw = render("--fps 4 -o -");
    let frames: Vec<&[u8]> = raw.chunks(FRAME_BYTES).collect();
    assert_eq!((raw.len(), frames[1] == frames[2]), (4 * FRAME_BYTES, false));
    render("--at 0.5 -o still.png");
    assert_eq!(dir.png("still.png"), frames[2]);
    render("--fps 4 --from 0.25 --to 0.75 -o out/f_%03d.png");
    assert_eq!([dir.png("out/f_001.png"), dir.png("out/f_002.png")], frames[1..3]);
    assert_eq!(std::fs::read_dir(dir.path("out")).unwrap().count(), 2);
}

#[test]
fn every_view_differs_from_the_others() {
    let dir = dir();
    let views = ["shaded", "albedo", "normal", "depth", "steps"];
    let pictures = views
        .map(|view| dir.run(&format!("render spin.rhai --validate --size 48x32 --at 0 --view {view} -o -")));
    assert_eq!(std::collections::HashSet::from(pictures).len(), views.len());
}

#[test]
fn wrong_usage_is_status_2() {
    let dir = dir();
    for flags in [
        "",
        "-o x.bmp",
        "-o - --size 0x9",
        "-o - --fps 0",
        "-o - --at nan",
        "-o - --from 2 --to 1",
        "-o x.png --to 1",
        "-o x.mp4 --size 101x50",
        "-o x.mp4 --transparent",
        "-o x.mp4 --resume",
        "-o f%d.png --shard 3/2",
    ] {
        dir.fail(&format!("render spin.rhai {flags}"), 2);
    }
}

#[test]
fn failures_are_status_1_and_say_what_to_do() {
    let dir = dir();
    assert!(dir.fail("info absent.vox", 1).contains("absent.vox: cannot open it"));
    assert!(dir.fail("render spin.rhai --device abacus -o x.png", 1).contains("voxreel devices"));
    assert!(
        dir.write("in/bad.rhai", "\nload(\"a.vox\");")
            .fail("render in/bad.rhai -o x.png", 1)
            .contains("bad.rhai:2:1: in")
    );
    if cfg!(target_os = "linux") {
        assert!(dir.fail("spin.rhai", 1).contains("no display"));
    }
    let output = dir
        .command("devices")
        .env("VK_ICD_FILENAMES", "none.json")
        .env("VK_DRIVER_FILES", "none.json")
        .output()
        .unwrap();
    assert!(
        output.status.code() == Some(1)
            && String::from_utf8_lossy(&output.stderr).contains("no Vulkan driver")
    );
}
