//! Tests of the `check` command, script imports, `--set` parameters and music.

use crate::support::{TestDir, click_track, corpus};

#[test]
fn check_needs_no_gpu_and_finds_a_late_mistake_in_an_import() {
    let dir = TestDir::new();
    dir.write(
        "in/Lib é.rhai",
        "fn angle(t) {\n  if t > 7 { 0.0 / 0.0 } else { 40 }\n}\nfn lens() { camera().fov(|t| angle(t)); }",
    );
    dir.write(
        "a.rhai",
        b"// caf\xe9\r\nduration(param(\"end\", 5));\r\nimport \"in\\\\lib \xe9\" as lib;\r\nlib::lens();",
    );
    assert!(
        dir.command("check a.rhai").env("VK_ICD_FILENAMES", "none.json").output().unwrap().status.success()
    );
    let error = dir.fail("check a.rhai --set end=7.5", 1);
    assert!(error.contains("Lib é.rhai:4:22: fov takes an angle") && error.contains("t = 7.0"), "{error}");
    assert!(dir.fail("check a.rhai --set ned=1", 1).contains("did you mean \"end\""));
    assert!(dir.fail("check a.rhai --set end=soon", 1).contains("--set end=soon"));
    assert!(dir.write("b.rhai", "import \"b\" as b;").fail("check b.rhai", 1).contains("imports itself"));
}

#[test]
fn beats_and_loudness_land_on_the_right_video_frames_in_every_format() {
    let dir = TestDir::new();
    dir.write("c.wav", click_track(44_100, 2.0, &[0.5, 1.0, 1.5]));
    let script = r#"music(param("file", "")); bpm(120, 0.5); post().fade(1).fade_color(|t| [loudness(t), pulse(t), band(t, 800, 1300)]);"#;
    for (file, rate) in [("c.wav", 0), ("c.flac", 96_000), ("c.ogg", 22_050), ("c.mp3", 48_000)] {
        if rate > 0 {
            dir.tool(&format!("ffmpeg -i c.wav -ar {rate} {file}"));
        }
        let pixels = dir
            .write("m.rhai", script)
            .run(&format!("render m.rhai --set file={file} --size 1x1 --quality draft --fps 30 -o -"));
        assert!((60..=61).contains(&(pixels.len() / 4)), "{file}");
        for channel in 0..3 {
            let onsets: Vec<usize> = (1..60)
                .filter(|frame| {
                    pixels[4 * frame + channel].saturating_sub(pixels[4 * frame - 4 + channel]) > 100
                })
                .collect();
            assert_eq!(onsets, [15, 30, 45], "{file}, channel {channel}");
        }
    }
    assert!(dir.fail("check m.rhai --set file=m.rhai", 1).contains("it is not Ogg Vorbis"));
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn music_at_192_khz_gives_a_demo_its_length() {
    let folder = corpus("music");
    let dir = TestDir::new();
    dir.copy(&folder.read_dir().unwrap().next().unwrap().unwrap().path(), "m.ogg")
        .write("m.rhai", r#"music("m.ogg");"#);
    let length: f64 = String::from_utf8(dir.tool("ffprobe -show_entries format=duration -of csv=p=0 m.ogg"))
        .unwrap()
        .trim()
        .parse()
        .unwrap();
    assert!(
        String::from_utf8(dir.run("check m.rhai")).unwrap().contains(&format!("ok; {}.", length.floor()))
    );
}
