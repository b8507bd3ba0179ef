//! Tests of `new`, `bundle`, the example scripts and the shell completions.

use std::{fs, path::Path, process::Command};

use crate::support::{TestDir, click_track};

#[test]
fn a_new_demo_works_and_is_never_overwritten() {
    let dir = TestDir::new();
    dir.run("new my/demo");
    assert!(String::from_utf8(dir.run("check my/demo/demo.rhai")).unwrap().contains("instances at once: 9"));
    assert!(dir.write("my/demo/demo.rhai", "mine").fail("new my/demo", 1).contains("there already"));
    assert_eq!(dir.read("my/demo/demo.rhai"), b"mine");
}

#[test]
fn a_bundle_holds_all_that_its_script_loads() {
    let dir = TestDir::new();
    let script = r#"
        import "Parts\\cast" as cast;
        music("../src/tune.wav"); rocket("sync"); bpm(120); duration(1);
        camera().fov(track("fov")).roll(|t| 30 * loudness(t));
        place(load("smoke", #{ dims: [2, 2, 1], threshold: 97 })).position([-9, 0, 0]).scale(3);
        place(load("walk/w_%d.vox")); image("logo.png").position([0.2, 0.2]);"#;
    dir.write("src/demo.rhai", script).write("src/tune.wav", click_track(8000, 1.0, &[0.5]));
    dir.write("src/parts/cast.rhai", r#"for cells in [4, 9] { place(load("t.obj", #{ resolution: cells })).position([2 * cells, 0, 0]); }"#);
    dir.write("src/parts/t.obj", "v 0 0 0\nv 1 0 0\nv 0 1 1\nf 1 2 3\n")
        .copy(Path::new("scripts/suite/proof.png"), "src/logo.png");
    dir.write("src/sync_fov.track", [&[1, 0, 0, 0, 0, 0, 0, 0][..], &25f32.to_le_bytes(), &[0]].concat());
    dir.write("src/smoke/1.raw", "abcd").write("src/smoke/2.raw", "dcba");
    dir.run("generate ball --resolution 8 -o src/walk/w_1.vox");
    let flags = "--size 64x48 --at 0.5 --quality draft -o -";
    let expected = dir.run(&format!("render src/demo.rhai {flags}"));
    dir.run("bundle src/demo.rhai -o out/show");
    fs::remove_dir_all(dir.path("src")).unwrap();

    let run = |line: &str| {
        Command::new(dir.path("out/show"))
            .args(line.split(' '))
            .current_dir(dir.path("out"))
            .env("VOXREEL_CACHE", dir.path("out/cache"))
            .output()
            .unwrap()
    };
    assert!(run(&format!("render {flags}")).stdout == expected);
    assert!(
        String::from_utf8(run("bench --size 32x32 --frames 2 --quality draft --json -").stdout)
            .unwrap()
            .contains("demo.rhai")
    );
    assert_eq!(dir.list("out"), ["show"]);

    let mut damaged = dir.read("out/show");
    *damaged.iter_mut().nth_back(99).unwrap() ^= 1;
    dir.write("out/show", damaged);
    assert!(String::from_utf8(run(&format!("render {flags}")).stderr).unwrap().contains("damaged"));
}

#[test]
fn a_bundle_tells_files_of_one_name_apart_however_their_paths_are_written() {
    let dir = TestDir::new();
    dir.run("generate ball --resolution 8 -o src/a.reel");
    dir.run("generate cube --resolution 9 -o other/a.reel");
    dir.write("src/parts/once.rhai", r#"print("once");"#)
        .write("src/parts/twice.rhai", r#"import "../parts/once";"#);
    let script = format!(
        r#"import "parts/once"; import "parts/twice";
        for path in ["a.reel", {:?}, param("third", {:?})] {{ print(load(path).frames); }}"#,
        dir.path("src/a.reel"),
        dir.path("other/a.reel"),
    );
    dir.write("src/demo.rhai", script);
    assert!(dir.command("bundle -o show").arg(dir.path("src/demo.rhai")).output().unwrap().status.success());
    for folder in ["src", "other"] {
        fs::remove_dir_all(dir.path(folder)).unwrap();
    }
    let stderr_of_check = |flags: &[&str]| {
        String::from_utf8(Command::new(dir.path("show")).arg("check").args(flags).output().unwrap().stderr)
            .unwrap()
    };
    assert_eq!(stderr_of_check(&[]), "once\n19\n19\n15\n");
    assert!(stderr_of_check(&["--set", "third=/elsewhere/a.reel"]).contains("not in this bundle"));
}

#[test]
fn the_showcase_needs_no_files_and_every_script_passes_its_check() {
    let dir = TestDir::new();
    let pixels = dir.run("render --size 48x27 --fps 0.125 --from 4 --view albedo -o -");
    let shots: Vec<&[u8]> = pixels.chunks(4 * 48 * 27).collect();
    assert!(
        shots.len() >= 8 && shots.array_windows().all(|[a, b]| a != b && a.iter().any(|&level| level > 0))
    );
    for script in
        fs::read_dir("scripts").unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file())
    {
        let output = dir.command("check").arg(script.canonicalize().unwrap()).output().unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
    assert!(
        fs::read_dir("media").unwrap().map(|entry| entry.unwrap().metadata().unwrap().len()).sum::<u64>()
            < 8_000_000
    );
}

#[test]
fn completions_and_help_know_the_commands() {
    let dir = TestDir::new();
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(
            String::from_utf8(dir.run(&format!("completions {shell}"))).unwrap().contains("color-quality"),
            "{shell}"
        );
    }
    assert!(String::from_utf8(dir.run("pack --help")).unwrap().contains("Examples:\n  voxreel pack"));
}
