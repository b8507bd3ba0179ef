//! Holds `--denoise` against converged pictures, and against values known from geometry.

use crate::support::TestDir;

const WIDTH: usize = 64;
const HEIGHT: usize = 48;
/// Turns off all post-processing, and loads a white cube of 8 voxels a side.
const PRELUDE: &str =
    r#"post().filmic(0).bloom(0).vignette(0).dither(0); let cube = load("cube.obj", #{ resolution: 8 });"#;
const CUBE: &str = "v 0 0 0 1 1 1\nv 1 0 0 1 1 1\nv 1 1 0 1 1 1\nv 0 1 0 1 1 1\nv 0 0 1 1 1 1\nv 1 0 1 1 1 1\n\
    v 1 1 1 1 1 1\nv 0 1 1 1 1 1\nf 1 2 3 4\nf 5 6 7 8\nf 1 2 6 5\nf 4 3 7 8\nf 1 4 8 5\nf 2 3 7 6\n";
/// A table on the ground, under which the light is soft, and a camera that drifts.
const TABLE: &str =
    "ground(); place(cube).tint([0.9, 0.6, 0.3]); place(cube).scale([3, 0.1, 3]).position([0, 8, 0]);
    camera().position(|t| [10 + t, 7, 26]).look_at([0, 3, 0]); sun().size(30);";
/// Three lamps, dim enough that clipping at white takes little from the brightness.
const NIGHT: &str = "sun().intensity(0); sky().intensity(0);
    for x in [-14, 0, 24] { place(cube).position([x, 3, 30]).scale(0.5).emission(6); }";

fn scene(script: &str) -> TestDir {
    let dir = TestDir::new();
    dir.write("cube.obj", CUBE).write("s.rhai", format!("{PRELUDE} {script}"));
    dir
}

/// Returns the RGBA levels of the frames that `flags` select.
fn frames(dir: &TestDir, flags: &str) -> Vec<f64> {
    let line = format!("render s.rhai --size {WIDTH}x{HEIGHT} --quality film {flags} -o -");
    dir.run(&line).into_iter().map(f64::from).collect()
}

fn picture(dir: &TestDir, samples: u32, flags: &str) -> Vec<f64> {
    frames(dir, &format!("--at 1 --samples {samples} {flags}"))
}

/// The root of the mean squared difference.
fn error(picture: &[f64], reference: &[f64]) -> f64 {
    assert_eq!(picture.len(), reference.len());
    (picture.iter().zip(reference).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / picture.len() as f64).sqrt()
}

/// The sum of the pixels' linear green.
fn light(picture: &[f64]) -> f64 {
    picture.chunks(4).map(|pixel| ((pixel[1] / 255.0 + 0.055) / 1.055).powf(2.4)).sum()
}

/// Returns the denoised picture's error as a fraction of the unfiltered one's.
fn error_ratio(dir: &TestDir, samples: u32, flags: &str, reference: &[f64]) -> f64 {
    error(&picture(dir, samples, &format!("{flags} --denoise")), reference)
        / error(&picture(dir, samples, flags), reference)
}

#[test]
fn it_lowers_the_error_at_any_count_of_samples_and_keeps_the_brightness() {
    for lighting in ["", NIGHT] {
        let dir = scene(&format!("{TABLE} {lighting}"));
        let reference = picture(&dir, 1024, "");
        for (samples, most) in [(1, 0.7), (2, 0.75), (5, 0.75), (16, 0.75), (128, 1.0)] {
            let ratio = error_ratio(&dir, samples, "", &reference);
            assert!(ratio < most, "{samples} samples: {ratio} {lighting}");
        }
        let brightness = light(&picture(&dir, 16, "--denoise --validate")) / light(&reference);
        assert!((brightness - 1.0).abs() < 0.015, "{brightness} {lighting}");
    }
}

#[test]
fn faint_stripes_keep_their_contrast_in_noisy_light_and_in_a_mirror() {
    // One unit is one pixel. Each stripe is four wide, and a wall hides half of the sky from it.
    let stripes = "sun().intensity(0); sky().zenith([1, 1, 1]).horizon([1, 1, 1]).nadir([1, 1, 1]);
        for n in -10..10 {
            let level = if n % 2 == 0 { 0.5 } else { 0.45 };
            place(cube).scale([0.5, 0.1, 20]).position([4 * n + 2, 0, 0]).tint([level, level, level]);
        }
        place(cube).scale([400, 20, 1]).position([0, 0, -40]).tint([0, 0, 0]);
        camera().fov(2 * atan(0.01).to_degrees());";
    let from_above = "camera().position([0, 2400, 0]).look_at([0, 0, 0]);";
    let in_a_mirror = "camera().position([0, 400, 0]).look_at([0, 1400, 0]);
        place(cube).scale([20, 1, 20]).position([0, 1400, 0]).metal(1).roughness(0);";
    for view in [from_above, in_a_mirror] {
        let dir = scene(&format!("{stripes} {view}"));
        let denoised = picture(&dir, 16, "--denoise");
        // The two middle columns of a stripe are clear of the pixel filter's blur.
        let columns = |first: usize| {
            let pixels =
                denoised.chunks(4).enumerate().filter(|(index, _)| [first, first + 1].contains(&(index % 8)));
            light(&pixels.flat_map(|(_, pixel)| pixel).copied().collect::<Vec<_>>())
        };
        let contrast = columns(1).min(columns(5)) / columns(1).max(columns(5));
        // The sRGB levels 0.45 and 0.5 are the albedos 0.1706 and 0.2140.
        assert!((contrast - 0.797).abs() < 0.01, "{contrast} {view}");
        assert!(error_ratio(&dir, 16, "", &picture(&dir, 256, "")) < 0.6, "{view}");
    }
}

#[test]
fn a_blurred_edge_keeps_its_width_and_its_color_when_transparent() {
    // The cube spans 8 pixels, and its circle of confusion is 20 pixels wide.
    let dir = scene(
        r##"camera().position([0, 2400, 0]).look_at([0, 0, 0]).fov(2 * atan(0.01).to_degrees()).aperture(10).focus(1200);
        sun().intensity(0); sky().intensity(0); place(cube).position([0, -8, 0]).emission(1).tint("#1ec880");"##,
    );
    let alpha =
        |samples, flags| picture(&dir, samples, flags).into_iter().skip(3).step_by(4).collect::<Vec<_>>();
    let reference = alpha(1024, "--transparent");
    let [noisy, denoised] = ["--transparent", "--transparent --denoise"].map(|flags| alpha(16, flags));
    assert!(error(&denoised, &reference) < 0.6 * error(&noisy, &reference));
    let area = denoised.iter().sum::<f64>() / 255.0;
    assert!((area - 64.0).abs() < 4.0, "{area}");
    for (index, pixel) in picture(&dir, 16, "--transparent --denoise").chunks(4).enumerate() {
        assert!(pixel[3] < 8.0 || error(&pixel[..3], &[30.0, 200.0, 128.0]) < 3.0, "{pixel:?}");
        assert!((index % WIDTH).abs_diff(WIDTH / 2) < 18 || pixel[3] == 0.0, "{index}");
    }
}

#[test]
fn a_bright_emitter_gets_no_halo() {
    let dir = scene(
        "sun().intensity(0); sky().intensity(0); place(cube).rotation([20, 30, 10]).emission(100);
        camera().position([0, 4, 60]).look_at([0, 4, 0]);",
    );
    let [denoised, reference] =
        [(16, "--denoise"), (256, "")].map(|(samples, flags)| picture(&dir, samples, flags));
    assert!(light(&reference) > 100.0);
    assert!(denoised.iter().zip(reference).all(|(&level, converged)| converged > 0.0 || level < 3.0));
}

#[test]
fn it_helps_with_motion_blur_and_fog() {
    let dir = scene(&format!(
        "{TABLE} fog().density(0.02); place(cube).scale(0.4).position(|t| [60 * (t - 1), 0, 10]).tint([0, 0, 1]);"
    ));
    let flags = "--fps 10 --shutter 180";
    let ratio = error_ratio(&dir, 16, flags, &picture(&dir, 512, flags));
    assert!(ratio < 0.85, "{ratio}");
}

#[test]
fn a_video_flickers_less_and_each_frame_stands_alone() {
    let dir = scene(&format!("duration(2); {TABLE}"));
    let frame = 4 * WIDTH * HEIGHT;
    let video = |flags: &str| frames(&dir, &format!("--fps 4 --from 0.5 --to 1.25 {flags}"));
    let changes = |video: &[f64]| video.iter().zip(&video[frame..]).map(|(a, b)| b - a).collect::<Vec<_>>();
    let [converged, noisy, denoised] = ["--samples 256", "--samples 16", "--samples 16 --denoise"].map(video);
    let [before, after] = [&noisy, &denoised].map(|video| error(&changes(video), &changes(&converged)));
    assert!(after < 0.8 * before, "{before} {after}");
    assert!(denoised[2 * frame..] == picture(&dir, 16, "--denoise"));
}

#[test]
fn a_furnace_stays_exact_at_any_size() {
    let dir = scene(
        "sun().intensity(0); sky().zenith([1, 1, 1]).horizon([1, 1, 1]).nadir([1, 1, 1]).intensity(0.4); place(cube);",
    );
    for size in ["1x1", "2x1", "3x37", "33x19"] {
        let pixels =
            dir.run(&format!("render s.rhai --denoise --samples 3 --validate --size {size} --at 0 -o -"));
        assert!(
            pixels.chunks(4).all(|pixel| pixel[..3].iter().all(|level| level.abs_diff(170) <= 1)),
            "{size}"
        );
    }
}

#[test]
fn the_flag_implies_film_and_the_benchmark_records_it() {
    let dir = scene("place(cube);");
    for command in ["render s.rhai -o a.png", "bench s.rhai", "play s.rhai"] {
        assert!(dir.fail(&format!("{command} --denoise --quality live"), 2).contains("--quality film"));
    }
    let line = "bench s.rhai --size 32x18 --frames 1 --repeats 1 --samples 2";
    let mut report = dir.json(&format!("{line} --denoise --json -"));
    assert!(report["quality"] == "film" && report["denoise"] == true && report["runs"][0]["denoise"] == true);
    assert!(report["passes"]["denoise"]["max"].as_f64().unwrap() > 0.0);
    let plain = dir.json(&format!("{line} --quality film --json -"));
    assert!(plain["denoise"] == false && plain["passes"]["denoise"].is_null());

    // A report from before the field was added has timed no denoiser.
    report.as_object_mut().unwrap().remove("denoise");
    dir.write("old.json", report.to_string());
    let output = dir.command(&format!("{line} --denoise --baseline old.json")).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("its denoise is false, not true"));
}
