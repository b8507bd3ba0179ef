//! Sky pictures: how they are read, where they lie, and the light that they give.

use std::{f32::consts::PI, fs, io::Cursor, process::Command};

use exr::prelude::*;

use crate::{
    exr::{CUBE, Channels, assert_near},
    support::TestDir,
};

const QUALITIES: [&str; 3] = ["draft", "live", "film --samples 16"];
/// White ground, seen from so far above that one unit is one pixel in a picture that is 32 high.
const GROUND_FROM_ABOVE: &str = "ground().color([1, 1, 1]);
    camera().position([0, 1600, 0]).look_at([0, 0, 0]).fov(2 * atan(0.01).to_degrees());";

/// An OpenEXR file with a channel of floats for each name. `value` gets the channel's index, x and y.
pub fn exr_image(
    size: (usize, usize),
    names: &[&str],
    value: impl Fn(usize, usize, usize) -> f32,
) -> Image<Layer<AnyChannels<FlatSamples>>> {
    let channel = |(channel, &name): (usize, &&str)| {
        let samples = (0..size.0 * size.1).map(|index| value(channel, index % size.0, index / size.0));
        AnyChannel::new(name, FlatSamples::F32(samples.collect()))
    };
    Image::from_channels(size, AnyChannels::sort(names.iter().enumerate().map(channel).collect()))
}

pub fn bytes(image: &Image<Layer<AnyChannels<FlatSamples>>>) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image.write().to_buffered(&mut file).unwrap();
    file.into_inner()
}

/// A Radiance file that claims this size, and has these texels.
fn radiance(width: usize, height: usize, texels: &[[u8; 4]]) -> Vec<u8> {
    [format!("#?RGBE\nFORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n").as_bytes(), texels.as_flattened()]
        .concat()
}

pub fn png(width: u32, rgb: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, rgb.len() as u32 / 3 / width);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().unwrap().write_image_data(rgb).unwrap();
    file
}

/// The colour of the sky in a direction, as a picture of one pixel shows it.
pub fn color_towards(dir: &TestDir, sky: &str, direction: &str) -> [f32; 3] {
    let script = format!("sun().intensity(0); {sky}; camera().position([0, 0, 0]).look_at({direction});");
    let file = Channels::render(dir, &script, "--size 1x1 --quality draft --at 1.5");
    ["R", "G", "B"].map(|name| file.at(name, 0, 0))
}

#[test]
fn the_middle_lies_towards_minus_z_and_nothing_is_mirrored() {
    let dir = TestDir::new();
    // Red counts the columns, and green the rows.
    dir.write(
        "a.exr",
        bytes(&exr_image((8, 4), &["R", "G", "B"], |channel, x, y| [x, y, 1][channel] as f32)),
    );
    for (setters, direction, expected) in [
        ("", "[0, 0, -1]", [3.5, 1.5, 1.0]),
        ("", "[1, 1, 0]", [5.5, 0.5, 1.0]),
        // At the seam, the last column blends with the first.
        ("", "[0, -1, 1]", [3.5, 2.5, 1.0]),
        (".rotation(|t| 60 * t).intensity(2)", "[-1, 0, 0]", [7.0, 3.0, 2.0]),
    ] {
        assert_near(
            color_towards(&dir, &format!(r#"sky().image("a.exr"){setters}"#), direction),
            expected,
            0.01,
        );
    }
}

#[test]
fn each_format_is_told_by_its_content() {
    let dir = TestDir::new();
    let mut windowed =
        exr_image((4, 8), &["R", "G", "B", "A"], |channel, _, _| [3.0, 2.0, 1.0, 0.5][channel]);
    // The data covers the middle half of the picture's width, and overshoots its height.
    windowed.attributes.display_window = IntegerBounds::new((-10, 20), (8, 4));
    windowed.layer_data.attributes.layer_position = Vec2(-8, 18);
    for (file, expected) in [
        (radiance(2, 1, &[[128, 64, 32, 131]; 2]), [4.0, 2.0, 1.0]),
        (png(1, &[255, 128, 0]), [1.0, 0.216, 0.0]),
        (bytes(&exr_image((2, 1), &["Y"], |_, _, _| 7.0)), [7.0; 3]),
        (
            bytes(&exr_image((2, 1), &["sky.R", "sky.G", "sky.B"], |channel, _, _| channel as f32)),
            [0.0, 1.0, 2.0],
        ),
        (bytes(&windowed), [3.0, 2.0, 1.0]),
    ] {
        assert_near(
            color_towards(dir.write("Sky.dat", file), r#"sky().image("sky.DAT")"#, "[0, 0, -1]"),
            expected,
            0.002,
        );
    }
    assert_eq!(color_towards(&dir, r#"sky().image("Sky.dat")"#, "[0, 0, 1]"), [0.0; 3]);
}

#[test]
fn a_shot_has_its_own_picture_or_the_gradient() {
    let dir = TestDir::new();
    dir.write("red.png", png(1, &[255, 0, 0])).write("green.png", png(1, &[0, 255, 0]));
    for (body, expected) in [
        ("", [1.0, 0.0, 0.0]),
        (r#"sky().image("green.png");"#, [0.0, 1.0, 0.0]),
        ("sky().image(());", [0.0, 0.0, 1.0]),
    ] {
        let script = format!(
            r#"sky().horizon([0, 0, 1]).image("red.png"); shot("A", 1, || {{ sky().image("green.png"); }});
            shot("B", 1, || {{ {body} }})"#
        );
        assert_near(color_towards(&dir, &script, "[0, 0, -1]"), expected, 0.001);
    }
}

#[test]
fn a_picture_that_is_named_twice_is_uploaded_once_and_goes_into_a_bundle() {
    let dir = TestDir::new();
    dir.write("src/a.png", png(1, &[255, 0, 0])).write("src/b.png", png(1, &[255, 0, 0]));
    let gpu_bytes = |second: &str| {
        dir.write(
            "src/s.rhai",
            format!(r#"sky().image("a.png"); shot("A", 1, || {{ sky().image("{second}"); }});"#),
        );
        let report = dir.json("bench src/s.rhai --size 8x8 --frames 1 --quality draft --json -");
        report["gpu_bytes"].as_u64().unwrap()
    };
    assert!(gpu_bytes("b.png") > gpu_bytes("./A.png") * 3 / 2);

    let flags = "--size 8x8 --quality draft --at 0 -o -";
    let expected = dir.run(&format!("render src/s.rhai {flags}"));
    dir.run("bundle src/s.rhai -o show");
    fs::remove_dir_all(dir.path("src")).unwrap();
    let mut bundle = Command::new(dir.path("show"));
    bundle.arg("render").args(flags.split(' ')).env("VOXREEL_CACHE", dir.path("cache"));
    assert!(bundle.output().unwrap().stdout == expected && expected[0] > 200 && expected[2] < 100);
}

#[test]
fn a_white_picture_lights_as_a_white_gradient_does_even_with_texels_that_are_not_numbers() {
    let dir = TestDir::new();
    let bad = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY];
    dir.write(
        "white.exr",
        bytes(&exr_image((64, 32), &["R", "G", "B"], |_, x, y| *bad.get((x + y) % 9).unwrap_or(&1.0))),
    );
    let scene = format!(
        "ground(); fog().density(0.005); {CUBE}.rotation([20, 30, 0]);
        camera().position([0, 9, 24]).look_at([0, 6, 0]);"
    );
    for quality in QUALITIES {
        let [picture, gradient] =
            [r#"image("white.exr")"#, "zenith([1, 1, 1]).horizon([1, 1, 1]).nadir([1, 1, 1])"].map(|sky| {
                let script = format!("{scene} sky().{sky}.intensity(0.5);");
                Channels::render(&dir, &script, &format!("--size 32x24 --quality {quality}")).all("G")
            });
        let error: f32 = picture.iter().zip(&gradient).map(|(a, b)| (a / b - 1.0).abs()).sum();
        assert!(error < 0.002 * picture.len() as f32, "{quality}: {error}");
    }
}

#[test]
fn a_tiny_sun_gives_its_light_and_casts_its_shadow_without_noise() {
    const SKY: f32 = 0.2;
    const SUN: f32 = 4e5;
    let (width, height, sun) = (2048, 1024, (512, 256));
    let dir = TestDir::new();
    // The sun is one texel, 45 degrees above -X. The lower half of the picture is negative, which counts as black.
    let value = |_, x, y| {
        if (x, y) == sun {
            SUN
        } else if y < height / 2 + 32 {
            SKY
        } else {
            -SUN
        }
    };
    dir.write("day.exr", bytes(&exr_image((width, height), &["Y"], value)));
    let solid_angle = 2.0 * PI * PI / (width * height) as f32 * (PI / 4.0).sin();
    let sunlight = SUN * solid_angle * (PI / 4.0).cos() / PI;
    // The cube spans x from -4 to 4 and y from 20 to 28, so its shadow spans x from 16 to 32.
    let scene = format!(
        r#"{GROUND_FROM_ABOVE} {CUBE}.position([0, 20, 0]).tint([0, 0, 0]); sky().image("day.exr");"#
    );
    // The script's own sun is off, or else is too dim to show.
    for (quality, sun) in QUALITIES.map(|quality| (quality, 0.0)).into_iter().chain([("live", 1e-3)]) {
        let script = format!("{scene} sun().intensity({sun});");
        let file = Channels::render(&dir, &script, &format!("--size 96x32 --quality {quality}"));
        for (x, y) in (0..16).flat_map(|x| (0..32).map(move |y| (x, y))) {
            assert_near([file.at("G", x, y)], [SKY + sunlight], 0.03 * (SKY + sunlight));
        }
        if quality != "draft" {
            let is_shadowed = |x: &usize| file.at("G", 48 + x, 16) < SKY + sunlight / 2.0;
            assert_eq!((8..48).filter(is_shadowed).collect::<Vec<_>>(), Vec::from_iter(16..32), "{quality}");
        }
    }
    for quality in &QUALITIES[1..] {
        let script = format!("{scene} sun().intensity(0); ground().shadow_catcher(true);");
        let file =
            Channels::render(&dir, &script, &format!("--size 96x32 --transparent --quality {quality}"));
        assert_near(
            [file.at("A", 8, 16), file.at("A", 48 + 24, 16)],
            [0.0, sunlight / (SKY + sunlight)],
            0.03,
        );
    }
}

#[test]
fn a_wide_light_is_counted_once_at_any_roughness() {
    let dir = TestDir::new();
    // A cap of 45 degrees around the zenith gives level ground half of its radiance.
    dir.write("cap.exr", bytes(&exr_image((512, 256), &["Y"], |_, _, y| if y < 64 { 2.0 } else { 0.0 })));
    // Seen from above, a metal reflects the cap from the facets that lean by less than 22.5 degrees.
    let facets = |roughness: f32| 1.0 / (1.0 + roughness.powi(4) / (PI / 8.0).tan().powi(2));
    for (material, quality, expected) in [
        ("", "live", 1.0),
        ("", "film", 1.0),
        (".metal(1).roughness(0)", "live", 2.0),
        (".metal(1).roughness(0)", "film", 2.0),
        (".metal(1).roughness(0.4)", "film", 2.0 * facets(0.4)),
    ] {
        let script =
            format!(r#"{GROUND_FROM_ABOVE} ground(){material}; sun().intensity(0); sky().image("cap.exr");"#);
        let light = Channels::render(&dir, &script, &format!("--size 8x8 --quality {quality}")).all("G");
        assert_near([light.iter().sum::<f32>() / 64.0], [expected], 0.05 * expected);
    }
}

#[test]
fn fog_and_distant_ground_take_the_colour_of_the_horizon() {
    let dir = TestDir::new();
    dir.write(
        "a.exr",
        bytes(&exr_image((64, 32), &["R", "G", "B"], |channel, _, y| f32::from(channel == y / 11))),
    );
    for (air, direction) in [("fog().density(9)", "[0, 1, -1]"), ("ground().height(-1)", "[0, -0.001, -1]")] {
        assert_near(
            color_towards(&dir, &format!(r#"sky().image("a.exr"); {air}"#), direction),
            [0.0, 1.0, 0.0],
            0.002,
        );
    }
}

#[test]
fn a_damaged_or_enormous_picture_is_named_with_the_cause() {
    let dir = TestDir::new();
    dir.write("s.rhai", r#"sky().image("sky.hdr");"#);
    assert!(dir.fail("check s.rhai", 1).contains("sky.hdr: cannot open it"));
    let mut image = exr_image((40, 20), &["R", "G", "B"], |channel, x, y| (channel + x * y) as f32);
    let exr = bytes(&image);
    image.attributes.display_window.size = Vec2(16_384, 8192);
    let whole = [exr, radiance(2, 2, &[[9, 9, 9, 128]; 4]), png(16, &Vec::from_iter(0..240))];
    let halves = whole.iter().map(|file| (file[..file.len() * 7 / 8].to_vec(), "cut short"));
    for (file, cause) in halves.chain([
        (Vec::new(), "not a Radiance HDR, OpenEXR"),
        (radiance(0, 0, &[]), "no pixels"),
        (radiance(4, 2, &[[[9, 9, 9, 128]].as_slice(), &[[1, 1, 1, 0]; 20]].concat()), "cut short"),
        (radiance(8192, 4096, &[]), "cut short"),
        (radiance(30_000, 15_000, &[]), "the limit for a sky"),
        (bytes(&image), "the limit for a sky"),
        (bytes(&exr_image((2, 2), &["Z"], |_, _, _| 1.0)), "neither the channels"),
    ]) {
        let error = dir.write("sky.hdr", file).fail("check s.rhai", 1);
        assert!(error.contains("sky.hdr") && error.contains(cause), "{error}");
    }
    let mut random = fastrand::Rng::with_seed(1);
    for file in whole.iter().cycle().take(30) {
        let mut file = file.clone();
        *random.choice(&mut file).unwrap() = random.u8(..);
        let status = dir.write("sky.hdr", file).command("check s.rhai").output().unwrap().status;
        assert!(matches!(status.code(), Some(0 | 1)));
    }
}
