//! Transitions, as they are drawn.

use crate::{
    effects::{assert_close, render, shadertoy},
    support::TestDir,
};

const WIDTH: usize = 48;
const PIXELS: usize = WIDTH * 27;
/// Two shots that share nothing: not the model, the camera, the light, the grade, the effects or the titles.
const FIRST: &str = r##"
    ground(); place(generate("ball", 12)); camera().position(orbit([0, 20, 0], 30, 5)).look_at([0, 5, 0]);
    sun().color("#ff8040"); post().exposure(|t| t / 2); effect("negative.glsl"); text("One").size(0.3);"##;
const SECOND: &str = r##"
    place(generate("cube", 12)).rotation(|t| [0, 50 * t, 0]); camera().position([9, 20, 40]).look_at([0, 6, 0]);
    sky().horizon("#104080"); post().saturation(0.3); text("Two").size(0.3).position([0.3, 0.3]);"##;

fn dir() -> TestDir {
    let dir = TestDir::new();
    dir.write("negative.glsl", shadertoy("", "color = 1.0 - texture(iChannel0, uv);"));
    dir
}

fn frames(dir: &TestDir, script: &str, flags: &str) -> Vec<Vec<[u8; 4]>> {
    render(dir, script, &format!("--size {WIDTH}x27 {flags}")).chunks(PIXELS).map(Vec::from).collect()
}

fn two_shots(transition: &str) -> String {
    format!(r#"shot("One", 1, || {{ {FIRST} }}); shot("Two", 2, || {{ {transition}; {SECOND} }});"#)
}

#[test]
fn a_fade_mixes_the_new_shot_with_the_old_one_as_that_runs_on() {
    let dir = dir();
    for flags in ["--fps 4 --from 1.25 --to 2.5", "--at 1.25 --shutter 360 --fps 10 --samples 3"] {
        let running_on = frames(&dir, &format!(r#"shot("One", 3, || {{ {FIRST} }});"#), flags);
        let (cut, faded) = (
            frames(&dir, &two_shots("()"), flags),
            frames(&dir, &two_shots(r#"transition("fade", 1)"#), flags),
        );
        for (index, faded) in faded.iter().enumerate() {
            let progress = (0.25 * (index + 1) as f32).min(1.0);
            for ((old, new), &faded) in running_on[index].iter().zip(&cut[index]).zip(faded) {
                let mix = |channel: usize| {
                    f32::from(old[channel]) * (1.0 - progress) + f32::from(new[channel]) * progress
                };
                assert_close(faded, std::array::from_fn(|channel| mix(channel).round() as u8));
            }
        }
    }
}

#[test]
fn each_built_in_transition_runs_from_one_picture_to_the_other_in_its_own_way() {
    let dir = dir();
    let names = ["fade", "wipe", "iris", "push", "dissolve", "voxels"];
    let shots = names.map(|name| {
        format!(
            r##"shot("Red", 1, || {{ post().fade(1).fade_color("#c81e0a"); }});
            shot("Blue", 3, || {{
                transition("{name}", 3).set("progress", |t| min(t / 2, 1));
                post().fade(1).fade_color("#0a3cf0");
            }});"##
        )
    });
    let frames = frames(&dir, &shots.concat(), "--fps 1");
    for (name, frames) in names.iter().zip(frames.chunks(4)) {
        assert!(
            frames[1] == [[200, 30, 10, 255]; PIXELS] && frames[3] == [[10, 60, 240, 255]; PIXELS],
            "{name}"
        );
        assert!(frames[2] != frames[1] && frames[2] != frames[3], "{name}");
    }
    // Half way through the wipe, the new shot has the left.
    assert_eq!([frames[6][0], frames[6][WIDTH - 1]], [[10, 60, 240, 255], [200, 30, 10, 255]]);
}

#[test]
fn files_of_both_conventions_see_both_pictures_upright() {
    let dir = dir();
    let gl = "uniform float edge; // = 0.5
        vec4 transition(vec2 uv) {
            return uv.y < edge * progress * ratio * 27.0 / 24.0 ? getToColor(uv) : getFromColor(uv);
        }";
    let isf = r#"/*{ "INPUTS": [
            { "NAME": "startImage", "TYPE": "image" }, { "NAME": "endImage", "TYPE": "image" },
            { "NAME": "progress", "TYPE": "float" }
        ] }*/
        void main() {
            gl_FragColor = isf_FragNormCoord.y < progress ? IMG_THIS_PIXEL(endImage) : IMG_THIS_PIXEL(startImage);
        }"#;
    dir.write("rise.glsl", gl).write("rise.fs", isf);
    let at = |script: &str| frames(&dir, script, "--at 1.4").remove(0);
    let (old, new) = (at(&format!(r#"shot("One", 3, || {{ {FIRST} }});"#)), at(&two_shots("()")));
    // Of the 27 rows, the centres of 11 lie below 0.4.
    let expected = [&old[..16 * WIDTH], &new[16 * WIDTH..]].concat();
    for file in ["rise.glsl", "rise.fs"] {
        assert!(at(&two_shots(&format!(r#"transition("{file}", 1)"#))) == expected, "{file}");
    }
}

#[test]
fn the_first_shot_comes_in_over_black_or_over_nothing() {
    let dir = TestDir::new();
    dir.write("white.glsl", shadertoy("", "color = vec4(1);"));
    let script = r#"shot("Only", 2, || { transition("fade", 1); effect("white.glsl"); });"#;
    assert_close(frames(&dir, script, "--at 0.2")[0][0], [51, 51, 51, 255]);
    assert_close(frames(&dir, script, "--at 0.2 --transparent")[0][0], [255, 255, 255, 51]);
}

#[test]
fn shards_give_the_bytes_of_a_single_run() {
    let dir = dir();
    dir.write(
        "sky.glsl",
        "vec3 sky(vec3 direction) { return abs(sin(3.0 * direction + floor(2.0 * iTime))); }",
    );
    let script = format!(
        r#"sky().shader("sky.glsl").set("iTime", |t| floor(t)); {}"#,
        two_shots(r#"transition("voxels", 1)"#)
    );
    let render = |flags: &str| {
        dir.run(&format!(
            "render demo.rhai --quality draft --size 32x18 --fps 3 --shutter 180 --samples 2 {flags}"
        ))
    };
    dir.write("demo.rhai", script);
    render("-o whole/%d.png");
    render("-o parts/%d.png --shard 2/2");
    render("-o parts/%d.png --shard 1/2");
    let files = |folder: &str| {
        Vec::from_iter(dir.list(folder).iter().map(|name| dir.read(&format!("{folder}/{name}"))))
    };
    assert!(files("whole").len() == 9 && files("whole") == files("parts"));
}
