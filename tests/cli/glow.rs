//! Holds the light of glowing surfaces, and the lamps' soft shadows, against radiometry.

use std::f64::consts::PI;

use crate::glowing_vox::{VoxCell, glowing_vox};
use crate::{
    light::{DARK, FROM_ABOVE, WIDTH, light, light_in, mean},
    support::TestDir,
};

const FILM: &str = "--quality film --samples 16";
/// A white ground, and a camera that sees only the two units around its origin, from low down.
const AT_THE_ORIGIN: &str =
    "ground().color([1, 1, 1]); camera().position([0, 10, 10]).look_at([0, 0, 0]).fov(4);";
const BLACK: [u8; 3] = [0; 3];
const WHITE: [u8; 3] = [255; 3];

/// The fraction of a point's cosine-weighted sky that is filled by a level square of `side`, `height` above it.
fn form_factor(side: f64, height: f64) -> f64 {
    let sine = side / 2.0 / height.hypot(side / 2.0);
    4.0 / PI * sine * sine.atan()
}

/// Asserts that the mean is within `tolerance` of `expected`, and the pixels' deviation within `noise`, both relative.
#[track_caller]
fn assert_lit(light: &[f64], expected: f64, [tolerance, noise]: [f64; 2], case: &str) {
    let average = mean(light);
    let deviation = mean(&light.iter().map(|light| (light - average).powi(2)).collect::<Vec<_>>()).sqrt();
    assert!(
        (average / expected - 1.0).abs() < tolerance && deviation < noise * expected,
        "{case}: {average} +- {deviation}, not {expected}"
    );
}

fn dir_with(name: &str, frames: &[Vec<VoxCell>], palette: &[([u8; 3], f32)]) -> TestDir {
    let dir = TestDir::new();
    dir.write(name, glowing_vox(frames, palette));
    dir
}

#[test]
fn a_small_far_emitter_gives_its_light_however_it_is_placed() {
    // The cube is hollow, and so shows whether faces that cannot be seen are counted. In `live` the first two are
    // lamps, and the third is too long for one. Were it found by chance, the noise would be ten times the light.
    let cases = [
        (".position([0, 200, 0])", form_factor(8.0, 200.0)),
        (".position([0, 208, 0]).scale([0.5, 1, 2]).rotation([180, 30, 0])", form_factor(8.0, 200.0)),
        (".position([0, 200, 0]).scale([1, 9, 1])", form_factor(8.0, 200.0)),
    ];
    for (placement, fraction) in cases {
        let script = format!("{DARK} {AT_THE_ORIGIN} place(cube).emission(900){placement};");
        for flags in [FILM, ""] {
            assert_lit(
                &light(&script, flags),
                900.0 * fraction,
                [0.02, 0.2],
                &format!("{placement} {flags}"),
            );
        }
    }
}

#[test]
fn every_kind_of_asset_is_sampled() {
    let dir = TestDir::new();
    // Four labels of 8 x 8 x 2 cells, from the bottom up.
    let labels: Vec<u8> = (0..512).map(|cell: u32| 1 + (cell / 128) as u8).collect();
    let header = "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 8 8 8\nencoding: raw\n\n";
    dir.write("strata.nrrd", [header.as_bytes(), &labels].concat());
    let mesh = r#"let a = load("cube.obj", #{ "as": "mesh" }); place(a).scale(8 / a.size[0]).emission(400)"#;
    let field = r#"let a = load("cube.obj", #{ "as": "sdf", resolution: 64 }); place(a).scale(8 / a.size[0]).emission(400)"#;
    let strata = r#"let a = place(load("strata.nrrd")); a.layer(2).color([1, 1, 1]).emission(400);"#;
    let hidden = format!("{strata} a.layer(1).visible(false); a");
    let cut = format!("{strata} a.cut_box([-9, -9, -9], [9, 2.5, 9])");
    for (placed, height) in [(mesh, 200.0), (field, 200.0), (&hidden, 202.0), (&cut, 202.5)] {
        let script = format!("{DARK} {AT_THE_ORIGIN} {placed}.position([0, 200, 0]);");
        assert_lit(&light_in(&dir, &script, FILM), 400.0 * form_factor(8.0, height), [0.04, 0.6], placed);
    }
}

#[test]
fn over_a_hundred_thousand_glowing_voxels_light_a_floor_evenly() {
    // Every other voxel of a black ceiling glows. Four of them fill a sky that is too small to be found by chance.
    let ceiling = (0..=u16::MAX).map(u16::to_le_bytes).map(|[x, y]| ([x, y, 0], usize::from((x ^ y) & 1)));
    let dir = dir_with("ceiling.vox", &[ceiling.collect()], &[(BLACK, 0.0), (WHITE, 60.0)]);
    let script = format!(
        r#"{DARK} {AT_THE_ORIGIN}
        for x in [-128, 128] {{ for z in [-128, 128] {{ place(load("ceiling.vox")).position([x, 2500, z]); }} }}"#
    );
    let expected = 30.0 * form_factor(512.0, 2500.0);
    assert_lit(&light_in(&dir, &script, FILM), expected, [0.02, 0.05], "film");
    // `live` has boxes of 4 x 4 voxels here, of which half are black.
    assert_lit(&light_in(&dir, &script, "--samples 4"), expected, [0.1, 0.05], "live");
}

#[test]
fn the_light_follows_an_animation() {
    let panel = |side: u8| {
        let glows = move |x: u8| (4 - side / 2..4 + side / 2).contains(&x);
        (0..64).map(move |cell| ([cell % 8, cell / 8, 0], usize::from(glows(cell % 8) && glows(cell / 8))))
    };
    let dir =
        dir_with("panel.vox", &[0, 2, 6].map(|side| panel(side).collect()), &[(BLACK, 0.0), (WHITE, 500.0)]);
    for (frame, side) in [0.0, 2.0, 6.0].into_iter().enumerate() {
        let script = format!(
            r#"{DARK} {AT_THE_ORIGIN} place(load("panel.vox")).position([0, 100, 0]).rate({frame}.5);"#
        );
        for flags in [FILM, ""] {
            let [found, expected] = [mean(&light_in(&dir, &script, flags)), 500.0 * form_factor(side, 100.0)];
            assert!((found - expected).abs() <= 0.02 * expected, "{frame} {flags}: {found}, not {expected}");
        }
    }
}

#[test]
fn a_glowing_room_has_the_radiance_of_its_geometric_series() {
    // Walls that emit e and reflect r fill a closed room with e / (1 - r). Both techniques find much of that light, so
    // any error in their weights shows.
    let albedo: f64 = ((0.7 + 0.055) / 1.055_f64).powf(2.4);
    let script = format!(
        "{DARK} place(cube).scale([1, 2, 3]).tint([0.7, 0.7, 0.7]).emission(0.5); camera().position([1, 5, 2]).look_at([4, 2, 9]);"
    );
    assert_lit(&light(&script, FILM), 0.5 * albedo / (1.0 - albedo), [0.01, 0.1], "film");
    assert_lit(&light(&script, ""), 0.5 * albedo / (1.0 - albedo), [0.12, 0.1], "live");
}

#[test]
fn glowing_voxels_cast_shadows_from_afar() {
    // The light comes from the left at 45 degrees, so the cube at heights 20 to 28 shades x from 8 to 40.
    let blocker =
        "ground().color([1, 1, 1]); place(cube).position([0, 20, 0]).scale([3, 1, 8]).tint([0, 0, 0]);";
    for (shape, flags) in [("2", FILM), ("2", ""), ("[1, 1, 6]", "")] {
        let emitter = format!("place(cube).position([-600, 600, 0]).scale({shape}).emission(1000);");
        let light = light(&format!("{DARK} {FROM_ABOVE} {blocker} {emitter}"), flags);
        let [open, shadow] = [-30, 25].map(|x: isize| light[(32 * WIDTH + WIDTH / 2).strict_add_signed(x)]);
        assert!(open > 0.08 && shadow < 0.15 * open, "{shape} {flags}: {open} {shadow}");
    }
}

#[test]
fn a_lamps_penumbra_is_as_wide_as_its_radius_makes_it() {
    // The edge of a thin roof is halfway up to the lamp, so the penumbra is as wide as the lamp. The camera is under it.
    let roof = "ground().color([1, 1, 1]); place(cube).position([-400, 4000, 0]).scale([100, 0.1, 100]).tint([0, 0, 0]);";
    for (radius, flags) in [(24, ""), (24, "--quality film --samples 64"), (0, "")] {
        let lamp = format!("light().position([0, 8000, 0]).reach(7000).radius({radius});");
        let light = light(&format!("{DARK} {FROM_ABOVE} {roof} {lamp}"), flags);
        let column = |x: usize| mean(&light.iter().skip(x).step_by(WIDTH).copied().collect::<Vec<_>>());
        let width = (0..WIDTH).filter(|&x| (0.1..0.9).contains(&(column(x) / column(WIDTH - 1)))).count();
        // The middle 80% of a disc's area spans 69% of its diameter.
        let expected = 0.69 * 2.0 * f64::from(radius);
        assert!((width as f64 - expected).abs() < 3.5, "{radius} {flags}: {width}");
    }
}

#[test]
fn the_clamp_dims_only_light_that_has_bounced() {
    let brightness = |scene: &str, clamp: f32| {
        let script = format!("{DARK} {AT_THE_ORIGIN} {scene} post().clamp_indirect({clamp});");
        mean(&light(&script, "--quality film --samples 64"))
    };
    let emitter = "place(cube).position([0, 60, 0]).emission(100);";
    // A black shade hides the emitter from the origin, and a wall beside them passes its light on.
    let shaded = format!(
        "{emitter} place(cube).position([0, 40, 0]).scale([2, 0.1, 2]).tint([0, 0, 0]); place(cube).position([30, 0, 0]).scale([1, 12, 12]);"
    );
    assert!((brightness(emitter, 0.01) / brightness(emitter, 0.0) - 1.0).abs() < 0.02);
    assert!(brightness(&shaded, 0.01) < 0.2 * brightness(&shaded, 0.0));
}
