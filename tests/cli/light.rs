//! Checks rendered lighting, motion blur and depth of field against physical predictions.

use crate::support::TestDir;

pub const WIDTH: usize = 96;
/// Turns off all post-processing, so that a pixel is the radiance encoded as sRGB, and loads the cube.
const NO_GRADING: &str =
    r#"post().filmic(0).bloom(0).vignette(0).dither(0); let cube = load("cube.obj", #{ resolution: 8 });"#;
/// A white, hollow cube.
const CUBE: &str = "v 0 0 0 1 1 1\nv 1 0 0 1 1 1\nv 1 1 0 1 1 1\nv 0 1 0 1 1 1\nv 0 0 1 1 1 1\nv 1 0 1 1 1 1\nv 1 1 1 1 1 1\nv 0 1 1 1 1 1\n\
    f 1 2 3 4\nf 5 6 7 8\nf 1 2 6 5\nf 4 3 7 8\nf 1 4 8 5\nf 2 3 7 6\n";
/// A camera that looks down from so far away that one unit is one pixel, with x = 0 in the middle.
pub const FROM_ABOVE: &str =
    "camera().position([0, 3200, 0]).look_at([0, 0, 0]).fov(2 * atan(0.01).to_degrees());";
/// The green radiance of the default ground, lit by the default sun at 45 degrees.
const OPEN_GROUND: f64 = 0.33;
pub const DARK: &str = "sun().intensity(0); sky().intensity(0);";

pub fn picture(script: &str, flags: &str) -> Vec<[u8; 4]> {
    picture_in(&TestDir::new(), script, flags)
}

/// Renders a script in a folder that holds other files for it to load.
fn picture_in(dir: &TestDir, script: &str, flags: &str) -> Vec<[u8; 4]> {
    dir.write("cube.obj", CUBE).write("s.rhai", format!("{NO_GRADING} {script}"));
    dir.run(&format!("render s.rhai --validate --size {WIDTH}x64 --at 1 {flags} -o -")).as_chunks().0.to_vec()
}

/// The linear value of each pixel's green channel.
pub fn light(script: &str, flags: &str) -> Vec<f64> {
    light_in(&TestDir::new(), script, flags)
}

pub fn light_in(dir: &TestDir, script: &str, flags: &str) -> Vec<f64> {
    let linear =
        |level: f64| if level < 0.04045 { level / 12.92 } else { ((level + 0.055) / 1.055).powf(2.4) };
    picture_in(dir, script, flags).iter().map(|pixel| linear(f64::from(pixel[1]) / 255.0)).collect()
}

/// The first and the last x, measured from the centre, at which the middle row satisfies `predicate`.
fn extent(light: &[f64], predicate: impl Fn(f64) -> bool) -> [i32; 2] {
    let row = &light[32 * WIDTH..][..WIDTH];
    [row.iter().position(|&light| predicate(light)), row.iter().rposition(|&light| predicate(light))]
        .map(|x| x.unwrap() as i32 - WIDTH as i32 / 2)
}

pub fn mean(light: &[f64]) -> f64 {
    light.iter().sum::<f64>() / light.len() as f64
}

#[test]
fn a_shadow_falls_where_geometry_puts_it() {
    // The cube spans x from -4 to 4 and y from 20 to 28, and the light falls at 45 degrees.
    let script = format!(
        "{FROM_ABOVE} ground(); sky().intensity(0); sun().direction([-1, 1, 0]).size(0.5); place(cube).position([0, 20, 0]).tint([0, 1, 0]);"
    );
    for quality in ["live", "film --samples 16"] {
        let mut light = light(&script, &format!("--quality {quality}"));
        light[32 * WIDTH..][..WIDTH / 2 + 6].fill(1.0);
        assert_eq!(extent(&light, |light| light < OPEN_GROUND / 2.0), [16, 31], "{quality}");
    }
}

#[test]
fn under_red_glass_even_the_edges_are_lit_red() {
    let roof = "place(cube).scale(40).position([0, 60, 0]).glass(1).tint([1, 0, 0]);";
    let scene = "place(cube).rotation([0, 30, 0]); camera().position([0, 20, 24]).look_at([0, 4, 0]);";
    for source in ["sun().direction([0, 1, 0.1]).intensity(1);", "light().position([0, 500, 0]).reach(500);"]
    {
        let pixels = picture(&format!("{DARK} {source} {roof} {scene}"), "");
        let [red, green] = [0, 1].map(|channel| pixels.iter().map(|pixel| pixel[channel]).max().unwrap());
        assert!(red > 150 && green < 16, "{source} {red} {green}");
    }
}

#[test]
fn a_face_that_is_thinner_than_a_pixel_stays_dark_in_a_shadow() {
    let roof = "place(cube).scale(40).position([0, 60, 0]).tint([0, 0, 0]);";
    // Only the cube's top faces the light, and the camera sees that face at a grazing angle.
    let scene =
        "place(cube).rotation([0, 0, 5]).emission(0.1); camera().position([0, 8.3, 24]).look_at([0, 4, 0]);";
    let brightest =
        |source| light(&format!("{DARK} {source} {roof} {scene}"), "").into_iter().fold(0.0, f64::max);
    for source in
        ["sun().direction([0, 1, -0.1]).size(0).intensity(3);", "light().position([0, 500, -50]).reach(900);"]
    {
        assert!((brightest(source) - 0.1).abs() < 0.005, "{source}");
    }
}

#[test]
fn a_white_furnace_stays_white() {
    for material in ["", ".metal(1).roughness(0.6)", ".glass(1)", ".roughness(0.2)"] {
        let script = format!(
            "sun().intensity(0); sky().zenith([1, 1, 1]).horizon([1, 1, 1]).nadir([1, 1, 1]).intensity(0.4);
            for spot in grid(3, 3, 11) {{ place(cube).position(spot){material}; }}"
        );
        let light = light(&script, "--quality film --samples 32");
        assert!(
            (mean(&light) - 0.4).abs() < 0.004 && light.iter().all(|light| (light - 0.4).abs() < 0.06),
            "{material}: {}",
            mean(&light)
        );
    }
}

#[test]
fn error_falls_as_samples_rise_and_the_qualities_agree() {
    let script = r#"ground(); place(cube).tint([0.9, 0.6, 0.3]); place(cube).position([10, 0, 3]).tint([0.3, 0.5, 0.9]);"#;
    let reference = light(script, "--quality film --samples 256");
    let error = |flags: &str| {
        mean(&light(script, flags).iter().zip(&reference).map(|(a, b)| (a - b).abs()).collect::<Vec<_>>())
    };
    let [few, more, many] = [2, 8, 32].map(|samples| error(&format!("--quality film --samples {samples}")));
    assert!(more < 0.6 * few && many < 0.6 * more, "{few} {more} {many}");
    let [live, draft] =
        ["live", "draft"].map(|quality| error(&format!("--quality {quality}")) / mean(&reference));
    assert!(live < 0.04 && draft < 0.15, "{live} {draft}");
}

#[test]
fn motion_blur_is_as_long_as_the_shutter_angle_implies() {
    // The cube moves 40 units per frame, so 20 units while a 180-degree shutter is open.
    let script =
        format!("{FROM_ABOVE} {DARK} place(cube).emission(0.8).position(|t| [400 * (t - 1), -8, 0]);");
    let [sharp, blurred] = [0, 180]
        .map(|shutter| light(&script, &format!("--quality film --samples 64 --fps 10 --shutter {shutter}")));
    assert_eq!(
        [extent(&sharp, |light| light > 0.4), extent(&blurred, |light| light > 0.01)],
        [[-4, 3], [-14, 13]]
    );
    assert!((mean(&blurred) / mean(&sharp) - 1.0).abs() < 0.03);
}

#[test]
fn defocus_blur_matches_the_circle_of_confusion() {
    // At twice the focus distance, the circle of confusion is as wide as the lens.
    let script = format!(
        "{FROM_ABOVE} {DARK} camera().aperture(10).focus(1600); place(cube).emission(1).position([0, -8, 0]);"
    );
    let [left, right] = extent(&light(&script, "--quality film --samples 64"), |light| light > 0.004);
    assert!((-15..=-13).contains(&left) && (12..=14).contains(&right), "{left} {right}");
}

#[test]
fn srgb_is_encoded_once() {
    let script = format!("{FROM_ABOVE} {DARK} place(cube).emission(1).tint(\"#1ec880\");");
    for quality in ["draft", "live", "film --samples 2"] {
        assert_eq!(
            picture(&script, &format!("--quality {quality}"))[32 * WIDTH + 48],
            [30, 200, 128, 255],
            "{quality}"
        );
    }
}

#[test]
fn a_lamp_follows_the_inverse_square_law_and_emissive_voxels_light_the_ground() {
    let lamp = light(
        &format!(
            "{FROM_ABOVE} {DARK} ground().color([1, 1, 1]); light().position([0, 20, 0]).reach(15).radius(0);"
        ),
        "",
    );
    assert!((lamp[32 * WIDTH + 48] - 0.5625).abs() < 0.01 && (lamp[32 * WIDTH + 68] - 0.192).abs() < 0.01);
    let glow = light(
        &format!("{FROM_ABOVE} {DARK} ground(); place(cube).emission(2);"),
        "--quality film --samples 32",
    );
    assert!(glow[32 * WIDTH + 54] > 0.1 && glow[32 * WIDTH + 90] < 0.03);
}

#[test]
fn a_title_keeps_its_position_and_coverage_at_any_size_and_stays_out_of_albedo() {
    let script = format!("{DARK} text(\"Héllo Жук\").position([0.4, 0.3]).size(0.2);");
    let dir = TestDir::new();
    let coverage = |width: usize, flags: &str| {
        let pixels = dir
            .write("t.rhai", &script)
            .run(&format!("render t.rhai --size {width}x{} --quality draft --at 0 {flags} -o -", width / 2));
        let weighted_sum = |weight: &dyn Fn(usize) -> usize| {
            pixels
                .chunks(4)
                .enumerate()
                .map(|(index, pixel)| (weight(index) * usize::from(pixel[1])) as f64)
                .sum::<f64>()
        };
        [
            weighted_sum(&|_| 1) / (width * width) as f64,
            weighted_sum(&|index| index % width) / weighted_sum(&|_| width),
        ]
    };
    let [small, _] = coverage(100, "");
    let [large, centre] = coverage(800, "");
    assert!(
        large > 1.0 && (small / large - 1.0).abs() < 0.02 && (centre - 0.4).abs() < 0.02,
        "{small} {large} {centre}"
    );
    assert_eq!(coverage(100, "--view albedo")[0], 0.0);
}
