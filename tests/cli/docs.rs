//! Checks that the scripts in the docs run, and that the docs' pictures match what the renderer draws.

use std::{
    fs,
    path::{Path, PathBuf},
};

use crate::support::{TestDir, click_track};

const ROCKET: &str = r#"<tracks beatsPerMin="120" rowsPerBeat="8"><track name="camera:fov"><key row="0" value="40"/></track><track name="fade"/></tracks>"#;

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|own| own == extension))
        .map(|path| path.canonicalize().unwrap())
        .collect()
}

#[test]
fn every_snippet_runs() {
    let dir = TestDir::new();
    dir.run("generate ball --resolution 12 -o deer.vox");
    dir.write("music.ogg", click_track(8000, 4.0, &[1.0]))
        .write("sync.rocket", ROCKET)
        .write("box.obj", crate::kinds::BOX)
        .write("fox.obj", "v 0 0 0\nv 1 0 0\nv 0 1 1\nf 1 2 3\n");
    dir.copy(Path::new("scripts/suite/proof.png"), "logo.png")
        .copy(Path::new("scripts/suite/proof.png"), "meadow.hdr")
        .write("looks.rhai", "fn dusk() { sun().intensity(0.4); }");
    for path in fs::read_dir("scripts/shaders").unwrap().map(|entry| entry.unwrap().path()) {
        dir.copy(&path, &format!("shaders/{}", path.file_name().unwrap().display()));
    }
    let mut count = 0;
    for page in files("docs", "md").into_iter().chain(["README.md".into()]) {
        for snippet in
            fs::read_to_string(&page).unwrap().split("```").filter_map(|block| block.strip_prefix("rhai\n"))
        {
            let output = dir.write("demo.rhai", snippet).command("check demo.rhai").output().unwrap();
            assert!(
                output.status.success() && output.stderr.is_empty(),
                "{snippet}{}",
                String::from_utf8_lossy(&output.stderr)
            );
            count += 1;
        }
    }
    assert!(count > 15);
}

/// The pictures catch unintended changes to the look. After an intended one, `./dev pictures` draws them again.
#[test]
fn the_pictures_are_current_and_come_out_the_same_twice() {
    let (dir, script) = (TestDir::new(), Path::new("scripts/effects.rhai"));
    dir.copy(script, "e.rhai");
    for (effect, flags) in [("sun", ""), ("materials", ""), ("titles", ""), ("film", "--quality film")] {
        let line = format!("render e.rhai --set effect={effect} --size 320x180 --at 0.5 {flags} -o -");
        let drawn = dir.run(&line);
        let right = dir.copy(Path::new(&format!("docs/pictures/{effect}.png")), "right.png").png("right.png");
        let error = drawn.iter().zip(&right).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum::<f64>()
            / drawn.len() as f64;
        assert!(error.sqrt() < 2.0, "{effect} is off by {}", error.sqrt());
        assert!(drawn == dir.run(&line), "{effect}");
    }
}
