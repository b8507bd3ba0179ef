//! `--gpu-memory`, and sequences that are read from their files as they play.

use crate::{glowing_vox::glowing_vox, support::TestDir};

/// Three playheads, of which one glows, and a transition to a fourth.
const PLAYHEADS: &str = r#"
    ground();
    let dust = load("dust.reel");
    shot("Three", 1, || {
        place(dust).rate(40).position([-20, 0, 0]);
        place(dust).rate(-55).emission(3);
        place(dust).rate(90).playback("pingpong").position([20, 0, 0]);
    });
    shot("One", 0.25, || {
        transition("wipe", 0.2);
        place(dust).offset(30).emission(3);
        place(dust).position([20, 0, 0]);
    });"#;

/// Makes `dust.reel`, which has three chunks, and returns its size on the GPU in bytes.
fn dust(dir: &TestDir) -> f64 {
    let mut random = fastrand::Rng::with_seed(1);
    let mut speck = |_| ([(); 3].map(|()| random.u8(..20)), random.usize(..3));
    let frames = Vec::from_iter((0..80).map(|_| Vec::from_iter((0..2600).map(&mut speck))));
    let palette = [([200, 40, 40], 0.0), ([40, 200, 40], 0.0), ([250, 250, 250], 0.0)];
    dir.write("dust.vox", glowing_vox(&frames, &palette)).run("pack dust.vox -o dust.reel");
    dir.json("info dust.reel --json")["gpu_bytes"].as_f64().unwrap()
}

fn budget(bytes: f64) -> String {
    format!("--gpu-memory {}", bytes / f64::from(1 << 20))
}

#[test]
fn a_budget_changes_no_pixel_of_glow_motion_blur_or_a_transition() {
    let dir = TestDir::new();
    let quarter = budget(dust(dir.write("demo.rhai", PLAYHEADS)) / 4.0);
    let line = "render demo.rhai --size 32x18 --fps 8 --shutter 180 --samples 2 -o -";
    assert!(dir.run(line) == dir.run(&format!("{line} {quarter} --validate")));
}

#[test]
fn a_benchmark_reports_the_most_that_was_resident() {
    let dir = TestDir::new();
    let bytes = dust(&dir);
    let resident = |flags: &str| {
        let line =
            format!("bench dust.reel --view albedo --size 8x8 --frames 4 --repeats 1 --json - {flags}");
        dir.json(&line)["gpu_bytes"].as_f64().unwrap()
    };
    assert_eq!(resident(""), bytes);
    assert!((1.0..=bytes / 4.0).contains(&resident(&budget(bytes / 4.0))));
}

#[test]
fn a_budget_that_is_too_small_is_an_error_with_the_numbers() {
    let dir = TestDir::new();
    dust(&dir);
    let line = "render dust.reel --view albedo --size 8x8 --at 0.5 -o a.png --gpu-memory";
    let error = dir.fail(&format!("{line} 0.0001"), 1);
    assert!(error.contains("the budget is 0.001 MiB (104 bytes); raise --gpu-memory"), "{error}");
    let needed = error.split_once(" of dust.reel needs ").expect(&error).1.split(' ').next().unwrap();
    dir.run(&format!("{line} {needed}"));
    assert!(
        dir.fail(&format!("{line} {needed} --layout svo"), 1).contains("dust.reel cannot stream, and needs")
    );
    for wrong in ["0", "nan", "1GiB"] {
        assert!(dir.fail(&format!("{line} {wrong}"), 2).contains("a number of MiB above 0"));
    }
}

#[test]
fn a_damaged_chunk_is_an_error_only_in_a_picture_that_shows_it() {
    let dir = TestDir::new();
    dust(dir.write("demo.rhai", r#"duration(100); place(load("dust.reel")).rate(1);"#));
    let line = "render demo.rhai --view albedo --size 8x8 --fps 1";
    let mut file = dir.read("dust.reel");
    let in_last_chunk = file.len() * 9 / 10;
    file[in_last_chunk] ^= 1;
    dir.write("dust.reel", file).run(&format!("{line} --to 4 -o -"));
    let error = dir.fail(&format!("{line} -o f_%03d.png"), 1);
    assert!(error.contains("dust.reel: frames ") && error.contains(" cannot be read"), "{error}");
}
