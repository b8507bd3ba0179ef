//! The two compatibility promises: scripts written for release aceb002 keep working, and `.reel` files of format
//! version 1 open.
//!
//! `tests/data/aceb002/` holds that release's example scripts, and `tests/data/v1-*.reel` are files that it wrote.
//! Never edit them. `packing.rs` and `kinds.rs` check the decoded contents of the `.reel` files against hashes.

use std::{collections::HashSet, fs, path::Path};

use crate::support::TestDir;

const WIDTH: usize = 64;
const HEIGHT: usize = 36;
/// The albedo view needs the fewest pipelines, and compiling those takes most of the time on a CPU driver.
const VIEW: &str = "--view albedo";

/// Returns a scratch folder with the release's scripts in `scripts/`, and the showcase's assets in `media/`.
fn release_folder() -> TestDir {
    let dir = TestDir::new();
    for (from, to) in
        [("tests/data/aceb002", "scripts"), ("tests/data/aceb002/suite", "scripts/suite"), ("media", "media")]
    {
        for entry in fs::read_dir(from).unwrap().map(Result::unwrap).filter(|entry| entry.path().is_file()) {
            dir.copy(&entry.path(), &format!("{to}/{}", entry.file_name().display()));
        }
    }
    dir
}

#[track_caller]
fn assert_passes_check(dir: &TestDir, arguments: &str) {
    let output = dir.command(&format!("check {arguments}")).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && stderr.is_empty(), "{arguments}: {stderr}");
}

/// Returns the RGBA pixels of one frame.
#[track_caller]
fn render(dir: &TestDir, arguments: &str) -> Vec<[u8; 4]> {
    let bytes = dir.run(&format!("render {arguments} --size {WIDTH}x{HEIGHT} {VIEW} -o -"));
    assert_eq!(bytes.len(), 4 * WIDTH * HEIGHT, "{arguments}");
    bytes.as_chunks().0.to_vec()
}

/// Asserts that a frame shows more than the ground and the sky, which have at most one colour each in this view.
#[track_caller]
fn assert_shows_objects(pixels: &[[u8; 4]], name: &str) {
    let colors = pixels.iter().collect::<HashSet<_>>().len();
    assert!(colors > 2, "{name} shows only {colors} colours");
}

#[test]
fn the_example_scripts_of_aceb002_pass_their_checks_and_render() {
    let dir = release_folder();
    for (name, seconds) in [
        ("effects", 0.5),
        ("presentation", 4.0),
        ("ring", 6.0),
        ("showcase", 44.0),
        ("starter", 6.0),
        ("suite/crowd", 4.0),
        ("suite/field", 4.0),
        ("suite/film", 4.0),
        ("suite/layers", 4.0),
        ("suite/lights", 4.0),
        ("suite/mesh", 4.0),
        ("suite/model", 4.0),
        ("suite/proof", 1.0),
    ] {
        assert_passes_check(&dir, &format!("scripts/{name}.rhai"));
        assert_shows_objects(&render(&dir, &format!("scripts/{name}.rhai --at {seconds}")), name);
    }
    for effect in ["sky", "lamps", "materials", "glow", "fog", "film", "shutter", "grade", "titles"] {
        assert_passes_check(&dir, &format!("scripts/effects.rhai --set effect={effect}"));
    }
}

#[test]
fn a_version_1_file_of_each_kind_renders() {
    let dir = TestDir::new();
    dir.write("view.rhai", r#"place(load("asset.reel"));"#);
    for kind in ["exact", "dxt1", "sdf", "layers", "mesh"] {
        dir.copy(Path::new(&format!("tests/data/v1-{kind}.reel")), "asset.reel");
        assert_eq!(dir.read("asset.reel")[4..6], 1u16.to_le_bytes(), "the format version of {kind}");
        let pixels = render(&dir, "view.rhai --at 0");
        let covered = pixels.iter().filter(|&pixel| *pixel != pixels[0]).count();
        assert!(covered > pixels.len() / 100, "{kind} covers only {covered} pixels");
    }
}
