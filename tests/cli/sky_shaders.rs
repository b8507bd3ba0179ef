//! Sky shaders, held against pictures of the same sky.

use std::f32::consts::PI;

use crate::{
    exr::{CUBE, Channels, assert_near},
    sky::{bytes, color_towards, exr_image},
    support::TestDir,
};

#[test]
fn it_is_the_background_with_its_time_uniforms_rotation_and_intensity() {
    let dir = TestDir::new();
    dir.write(
        "sky.glsl",
        "uniform float gain;\nvec3 sky(vec3 direction) { return gain * iTime * (2.0 + direction); }",
    );
    let sky = r#"sky().shader("sky.glsl").set("gain", 4).intensity(0.5)"#;
    assert_near(color_towards(&dir, sky, "[0.6, 0, -0.8]"), [7.8, 6.0, 3.6], 0.02);
    // A quarter turn about +Y takes +X to -Z.
    assert_near(color_towards(&dir, &format!("{sky}.rotation(90)"), "[0, 0.6, -0.8]"), [8.4, 7.8, 6.0], 0.02);
}

#[test]
fn the_background_is_as_sharp_as_the_picture() {
    let dir = TestDir::new();
    // Each stripe is a twentieth of a degree high, and so is each pixel.
    dir.write(
        "sky.glsl",
        "vec3 sky(vec3 d) { return vec3(mod(floor(20.0 * degrees(asin(d.y))), 2.0), d.x > 0.0, 0); }",
    );
    let script = r#"sun().intensity(0); sky().shader("sky.glsl");
        camera().position([0, 0, 0]).look_at([0, 0, -1]).fov(0.4);"#;
    let file = Channels::render(&dir, script, "--size 8x8 --quality draft --at 0");
    assert_near([0, 1, 2, 3].map(|y| file.at("R", 2, y)), [1.0, 0.0, 1.0, 0.0], 0.02);
    assert_near([3, 4].map(|x| file.at("G", x, 0)), [0.0, 1.0], 0.02);
}

#[test]
fn it_lights_a_scene_and_shows_in_its_mirrors_as_a_picture_of_it_does() {
    let dir = TestDir::new();
    // A red glow that is bright enough for `film` to sample, and too wide to be a key light.
    let color = |[x, y, z]: [f32; 3]| {
        [0.1 + 4.0 * (0.6 * x + 0.8 * y).max(0.0).powi(4), 0.3 + 0.3 * z, 0.4 - 0.3 * y]
    };
    let shader = "vec3 sky(vec3 d) {
        return vec3(0.1 + 4.0 * pow(max(0.6 * d.x + 0.8 * d.y, 0.0), 4.0), 0.3 + 0.3 * d.z, 0.4 - 0.3 * d.y);
    }";
    let picture = exr_image((256, 128), &["R", "G", "B"], |channel, x, y| {
        let (azimuth, polar) = (PI * ((x as f32 + 0.5) / 128.0 - 1.0), PI * (y as f32 + 0.5) / 128.0);
        color([polar.sin() * azimuth.sin(), polar.cos(), -polar.sin() * azimuth.cos()])[channel]
    });
    dir.write("sky.glsl", shader).write("sky.exr", bytes(&picture));
    let scene = format!(
        "sun().intensity(0); fog().density(0.002); ground().metal(1).roughness(0); sky().rotation(30); {CUBE};
        camera().position([14, 12, 18]).look_at([0, 3, 0]);"
    );
    for quality in ["draft", "live", "film --samples 8"] {
        let [drawn, pictured] = [r#"shader("sky.glsl")"#, r#"image("sky.exr")"#].map(|sky| {
            let flags = format!("--size 32x18 --quality {quality} --at 0");
            Channels::render(&dir, &format!("{scene} sky().{sky};"), &flags)
        });
        for channel in ["R", "G", "B"] {
            let pairs = (0..32 * 18)
                .map(|index| [&drawn, &pictured].map(|file| file.at(channel, index % 32, index / 32)));
            let (error, total) =
                pairs.fold((0.0, 0.0), |(error, total), [a, b]| (error + (a - b).abs(), total + b));
            assert!(error < 0.02 * total, "{channel} in {quality} is off by {}", error / total);
        }
    }
}
