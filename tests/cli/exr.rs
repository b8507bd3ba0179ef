//! `render -o X.exr`: linear light, with depth, normals and albedo.

use std::{collections::BTreeMap, fs};

use exr::prelude::{FlatSamples, read_first_flat_layer_from_file};

use crate::support::TestDir;

/// A white, hollow cube, which stands on the origin and is 8 units wide when it is loaded as `CUBE` does.
pub const CUBE_OBJ: &str = "v 0 0 0 1 1 1\nv 1 0 0 1 1 1\nv 1 1 0 1 1 1\nv 0 1 0 1 1 1\nv 0 0 1 1 1 1\nv 1 0 1 1 1 1\n\
    v 1 1 1 1 1 1\nv 0 1 1 1 1 1\nf 4 3 2 1\nf 5 6 7 8\nf 1 2 6 5\nf 3 4 8 7\nf 4 1 5 8\nf 2 3 7 6\n";
pub const CUBE: &str = r#"place(load("cube.obj", #{ resolution: 8 }))"#;
/// The cube's front is 16 units from this camera, and covers the middle 16 of 32 rows.
const FROM_THE_FRONT: &str =
    "camera().position([0, 4, 20]).look_at([0, 4, 0]).fov(2 * atan(0.5).to_degrees());";
const DARK: &str = "sun().intensity(0); sky().intensity(0);";
const MISS_DEPTH: f32 = 1e10;

/// A decoded file.
pub struct Channels {
    width: usize,
    samples: BTreeMap<String, FlatSamples>,
}

impl Channels {
    /// Renders `script` to a still, with validation, and reads that.
    pub fn render(dir: &TestDir, script: &str, flags: &str) -> Self {
        dir.write("cube.obj", CUBE_OBJ).write("s.rhai", script);
        dir.run(&format!("render s.rhai --validate {flags} -o out.EXR"));
        let layer = read_first_flat_layer_from_file(dir.path("out.EXR")).unwrap().layer_data;
        let channels = layer.channel_data.list.into_iter();
        Self {
            width: layer.size.0,
            samples: channels.map(|channel| (channel.name.to_string(), channel.sample_data)).collect(),
        }
    }

    pub fn all(&self, name: &str) -> Vec<f32> {
        self.samples[name].values_as_f32().collect()
    }

    pub fn at(&self, name: &str, x: usize, y: usize) -> f32 {
        self.samples[name].value_by_flat_index(y * self.width + x).to_f32()
    }
}

#[track_caller]
pub fn assert_near<const N: usize>(found: [f32; N], expected: [f32; N], tolerance: f32) {
    let is_near = found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= tolerance);
    assert!(is_near, "{found:?} is not {expected:?}");
}

#[test]
fn each_quality_gives_ungraded_light_and_the_first_surface() {
    let script = format!(
        r##"{FROM_THE_FRONT} {DARK} {CUBE}.emission(5).tint([1, 0.5, 0]);
        post().exposure(-2).bloom(1).fade(0.5); text("Title").size(0.9);"##
    );
    let dir = TestDir::new();
    // An sRGB value of 0.5, in linear light.
    let green = 0.214;
    for quality in ["draft", "live", "film --samples 4"] {
        let file = Channels::render(&dir, &script, &format!("--size 47x32 --quality {quality}"));
        let halves = file.samples.iter().filter(|(_, samples)| matches!(samples, FlatSamples::F16(_)));
        assert_eq!(
            halves.map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(" "),
            "A B G R albedo.B albedo.G albedo.R normal.X normal.Y normal.Z"
        );
        assert!(matches!(file.samples["Z"], FlatSamples::F32(_)));
        for (x, y) in [(23, 16), (18, 10)] {
            let at = |name| file.at(name, x, y);
            assert_near(["R", "G", "B", "A"].map(at), [5.0, 5.0 * green, 0.0, 1.0], 0.02);
            assert_near(["albedo.R", "albedo.G", "albedo.B"].map(at), [1.0, green, 0.0], 0.002);
            assert_near(["normal.X", "normal.Y", "normal.Z", "Z"].map(at), [0.0, 0.0, 1.0, 16.0], 1e-4);
        }
        let miss = ["R", "A", "Z", "normal.Z", "albedo.R"].map(|name| file.at(name, 12, 16));
        assert_eq!(miss, [0.0, 1.0, MISS_DEPTH, 0.0, 0.0], "{quality}");
    }
}

#[test]
fn blurred_edges_are_premultiplied_and_their_depth_stays_sharp() {
    let cube = format!("{FROM_THE_FRONT} {DARK} {CUBE}.emission(2)");
    let dir = TestDir::new();
    for (script, flags) in [
        (format!("{cube}.position(|t| [40 * (t - 1), 0, 0]);"), "--quality draft --fps 10 --shutter 360"),
        (format!("{cube}; camera().aperture(1).focus(8);"), "--quality film"),
    ] {
        let file = Channels::render(
            &dir,
            &script,
            &format!("--size 48x32 --at 1 --samples 33 --transparent {flags}"),
        );
        let alpha = file.all("A");
        assert!(alpha[16 * 48..][..48].iter().filter(|alpha| (0.05..0.95).contains(*alpha)).count() >= 8);
        for ((alpha, light), albedo) in alpha.iter().zip(file.all("R")).zip(file.all("albedo.R")) {
            assert_near([light / 2.0, albedo], [*alpha; 2], 0.002);
        }
        let depth = file.all("Z");
        assert!(depth.iter().all(|&depth| depth == MISS_DEPTH || (depth - 16.0).abs() < 1e-4));
        assert_eq!(depth.iter().filter(|&&depth| depth < MISS_DEPTH).count(), 16 * 16);
    }
}

#[test]
fn shards_and_resumed_runs_give_the_same_files() {
    let dir = TestDir::new();
    dir.write("cube.obj", CUBE_OBJ)
        .write("s.rhai", format!("duration(0.5); {CUBE}.rotation(|t| [0, 90 * t, 0]);"));
    let render = |flags: &str| dir.run(&format!("render s.rhai --quality draft --size 40x37 {flags}"));
    let frames = |folder: &str| -> Vec<_> {
        dir.list(folder).iter().map(|name| dir.read(&format!("{folder}/{name}"))).collect()
    };
    render("--fps 10 -o whole/%d.exr");
    let whole = frames("whole");
    assert!(whole.len() == 5 && whole[0] != whole[1]);
    render("--fps 10 --shard 1/2 -o parts/%d.exr");
    assert_eq!(dir.list("parts"), ["1.exr", "3.exr"]);
    render("--fps 10 --shard 2/2 -o parts/%d.exr");
    assert!(frames("parts") == whole);

    // Frame 0 is of another rate, 1 is cut short, 2 is damaged, 3 is missing, and 4 is another whole frame.
    render("--fps 20 --to 0.01 -o parts/%d.exr");
    let mut damaged = whole[2].clone();
    damaged[whole[2].len() / 2] ^= 0x55;
    dir.write("parts/1.exr", &whole[1][..whole[1].len() - 1]).write("parts/2.exr", damaged);
    fs::remove_file(dir.path("parts/3.exr")).unwrap();
    dir.write("parts/4.exr", &whole[0]);
    render("--fps 10 --resume -o parts/%d.exr");
    let resumed = frames("parts");
    assert!(resumed[..4] == whole[..4] && resumed[4] == whole[0]);
}

#[test]
fn what_needs_a_finished_picture_is_refused() {
    let dir = TestDir::new();
    assert!(dir.fail("render --sheet -o a.exr", 2).contains("contact sheet"));
    assert!(dir.fail("render --view depth -o a_%d.exr", 2).contains("--view"));
    assert!(dir.fail("join a_%d.exr -o a.mp4", 2).contains("not graded"));
}
