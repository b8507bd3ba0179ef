//! Tests of encoded video files, which are read back with ffprobe and ffmpeg.

use serde_json::Value;

use crate::support::{TestDir, click_track};

/// A demo of one flat colour, with a white flash at the music's click. The music is shorter than the demo.
const FLASH: &str = r##"duration(3); music("click.wav"); resolution(64, 48); fps(29.97); shot("a = #1; \\ é", 1.5, || pause_at(1.5));
    post().fade(1).fade_color(|t| if t >= 1 && t < 1.2 { "#ffffff" } else { "#1ec83c" });"##;

fn dir() -> TestDir {
    let dir = TestDir::new();
    dir.write("f.rhai", FLASH).write("click.wav", click_track(44_100, 1.6, &[1.0]));
    dir
}

fn probe(dir: &TestDir, file: &str) -> Value {
    serde_json::from_slice(
        &dir.tool(&format!("ffprobe -count_frames -show_streams -show_chapters -of json {file}")),
    )
    .unwrap()
}

fn decode(dir: &TestDir, decoder: &str, file: &str) -> Vec<Vec<u8>> {
    let line = format!(
        "ffmpeg {decoder} -i {file} -vsync passthrough -vf scale=flags=accurate_rnd+full_chroma_int -pix_fmt rgba -f rawvideo -"
    );
    dir.tool(&line).chunks(64 * 48 * 4).map(Vec::from).collect()
}

#[test]
fn each_container_has_its_frames_its_rate_its_colour_and_its_click() {
    let dir = dir();
    let formats = [
        ("mp4", "h264 yuv420p bt709 aac"),
        ("webm", "vp9 yuv420p bt709 opus"),
        ("mov", "prores yuv422p10le bt709 pcm_s16le"),
        ("gif", "gif bgra - -"),
    ];
    for (extension, expected) in formats {
        let file = format!("v.{extension}");
        let rate = if extension == "gif" { 25.0 } else { 30.0 / 1.001 };
        dir.run(&format!(
            "render f.rhai --quality draft --from 0.4 {} -o {file}",
            if extension == "gif" { "--fps 25" } else { "" }
        ));
        let streams = &probe(&dir, &file)["streams"];
        let frames = decode(&dir, "", &file);
        let facts = [
            &streams[0]["codec_name"],
            &streams[0]["pix_fmt"],
            &streams[0]["color_space"],
            &streams[1]["codec_name"],
        ];
        assert_eq!(facts.map(|fact| fact.as_str().unwrap_or("-")).join(" "), expected);
        assert_eq!(
            (frames.len(), streams[0]["r_frame_rate"].as_str().unwrap()),
            if extension == "gif" { (65, "25/1") } else { (78, "30000/1001") },
            "{file}"
        );
        assert!(
            frames[40][4000..]
                .iter()
                .zip([30, 200, 60])
                .all(|(level, expected)| level.abs_diff(expected) <= 2),
            "{file}: {:?}",
            &frames[40][4000..4003]
        );

        let flash = frames.iter().position(|frame| frame[0] > 200).unwrap() as f64 / rate;
        assert!((flash - 0.6).abs() < 0.002, "{file}: {flash}");
        if extension != "gif" {
            let sound = dir.tool(&format!("ffmpeg -i {file} -ac 1 -ar 8000 -f s8 -"));
            let click =
                sound.iter().position(|&sample| (sample as i8).unsigned_abs() > 40).unwrap() as f64 / 8000.0;
            assert!(
                (click - flash).abs() < 1.0 / rate && (sound.len() as f64 / 8000.0 - 2.6).abs() < 0.05,
                "{file}: {click}"
            );
        }
    }
    let offset_of = |atom: &[u8]| dir.read("v.mp4").windows(4).position(|four| four == atom).unwrap();
    assert!(offset_of(b"moov") < offset_of(b"mdat"));
}

#[test]
fn stops_become_chapters_or_clips() {
    let dir = dir();
    dir.run("render f.rhai --quality draft --fps 10 -o v.mp4 -- -preset ultrafast");
    let facts = probe(&dir, "v.mp4");
    assert_eq!(
        [
            &facts["chapters"][0]["tags"]["title"],
            &facts["chapters"][1]["start_time"],
            &facts["streams"][0]["profile"]
        ],
        ["a = #1; \\ é", "1.500000", "Constrained Baseline"]
    );
    dir.run("render f.rhai --quality draft --fps 10 --from 1 --clips -o clips/v.mp4");
    assert_eq!(
        dir.list("clips")
            .iter()
            .map(|clip| decode(&dir, "", &format!("clips/{clip}")).len())
            .collect::<Vec<_>>(),
        [5, 15]
    );
}

#[test]
fn transparency_survives_where_the_format_has_it() {
    let dir = TestDir::new();
    dir.run("generate cube --resolution 8 -o cube.reel");
    for (decoder, file) in [("-c:v libvpx-vp9", "v.webm"), ("", "v.mov"), ("", "v.gif"), ("", "v%d.png")] {
        dir.run(&format!(
            "render cube.reel --quality draft --size 64x48 --fps 10 --to 0.2 --transparent -o {file}"
        ));
        let frame = &decode(&dir, decoder, file)[1];
        assert!(frame[3] < 3 && frame[4 * (24 * 64 + 32) + 3] > 252, "{file}");
    }
}

#[test]
fn a_contact_sheet_shows_the_moments_in_order() {
    let dir = dir();
    dir.run("render f.rhai --quality draft --size 300x150 --sheet 6 --to 1.5 -o sheet.png");
    let sheet = dir.png("sheet.png");
    assert_eq!(sheet.len(), 300 * 100 * 4);
    assert_eq!(
        [0, 1, 2, 3, 4, 5].map(|cell| sheet[4 * (300 * (cell / 3 * 50 + 20) + cell % 3 * 100 + 50)]),
        [30, 30, 30, 30, 255, 30]
    );
}

#[test]
#[cfg(unix)]
fn file_names_are_not_taken_for_ffmpeg_options_or_protocols() {
    let dir = dir();
    for name in ["-y.mp4", "pipe:1.mp4", "a b/100%d: c.gif"] {
        assert!(
            dir.command("render f.rhai --quality draft --to 0.1 -o")
                .arg(name)
                .output()
                .unwrap()
                .status
                .success(),
            "{name}"
        );
        assert!(dir.read(name).len() > 100, "{name}");
    }
}
