//! Checks depth of field in `live` against the geometry of a thin lens.

use std::f64::consts::PI;

use crate::light::{DARK, FROM_ABOVE, WIDTH, light, picture};

/// A slab whose top lies at the height 0, and covers the left half of the picture.
const LEFT_HALF: &str = "place(cube).scale([20, 0.1, 20]).position([-80, -0.8, 0])";

/// The position of a pixel's centre, from the middle of the picture.
fn position(index: usize) -> [f64; 2] {
    [(index % WIDTH) as f64 + 0.5 - WIDTH as f64 / 2.0, (index / WIDTH) as f64 + 0.5 - 32.0]
}

/// The fraction of a disc that lies beyond a line at `offset` from its centre.
fn segment(offset: f64, radius: f64) -> f64 {
    let x = (offset / radius).clamp(-1.0, 1.0);
    (x.acos() - x * (1.0 - x * x).sqrt()) / PI
}

#[test]
fn a_small_glow_becomes_an_even_round_disc_with_the_same_energy() {
    // The radius is that of the lens at twice the focus distance, and half of that at half the focus distance.
    for (aperture, focus, radius) in [(7, 1600, 7.0), (26, 1600, 26.0), (28, 6400, 14.0)] {
        // The glow covers 4 pixels, and is bright enough to give the disc a radiance of a half.
        let energy = 0.5 * PI * radius * radius;
        let glow = format!("place(cube).scale(0.25).position([0, -2, 0]).emission({});", energy / 4.0);
        let light =
            light(&format!("{FROM_ABOVE} {DARK} camera().aperture({aperture}).focus({focus}); {glow}"), "");
        let sum: f64 = light.iter().sum();
        assert!((sum / energy - 1.0).abs() < 0.04, "{radius}: {sum} of {energy}");
        for (index, &light) in light.iter().enumerate() {
            let [x, y] = position(index);
            let (outside, rim) = (x.hypot(y) - radius, 2.0 + 0.15 * radius);
            let expected = if outside < 0.0 { 0.5 } else { 0.0 };
            assert!(outside.abs() < rim || (light - expected).abs() < 0.03, "{radius}: {light} at {x}, {y}");
        }
    }
}

#[test]
fn what_is_in_focus_keeps_its_pixels_and_stays_out_of_the_blur_behind_it() {
    let scene = format!(
        "{FROM_ABOVE} {DARK} place(cube).scale([4, 0.1, 4]).rotation([0, 20, 0]).position([0, -0.8, 0]).emission(0.6);
        place(cube).scale([60, 1, 60]).position([0, -3208, 0]).emission(0.1);"
    );
    let [pinhole, lens] =
        [0, 20].map(|aperture| picture(&format!("{scene} camera().aperture({aperture});"), ""));
    let is_edge = |pixel: &&[u8; 4]| (100..190).contains(&pixel[1]);
    assert!(lens.iter().filter(is_edge).count() > 100);
    let error = pinhole.iter().zip(&lens).map(|(a, b)| a[1].abs_diff(b[1])).max().unwrap();
    assert!(error <= 2, "{error}");
}

#[test]
fn a_blurred_foreground_fades_over_a_sharp_background_as_the_lens_is_covered() {
    let scene = format!(
        "{FROM_ABOVE} {DARK} {LEFT_HALF}.emission(0.8); place(cube).scale([60, 1, 60]).position([0, -3208, 0]).emission(0.2);"
    );
    for radius in [1.5, 3.5, 12.0, 24.0] {
        let light = light(&format!("{scene} camera().focus(6400).aperture({});", 2.0 * radius), "");
        for (index, light) in light.iter().enumerate() {
            let expected = 0.2 + 0.6 * segment(position(index)[0], radius);
            assert!((light - expected).abs() < 0.04, "{radius}: {light} for {expected} at {index}");
        }
    }
}

#[test]
fn coverage_is_blurred_with_the_colour_in_each_of_several_samples() {
    let scene = format!(
        "{FROM_ABOVE} {DARK} {LEFT_HALF}.emission(1).tint(\"#1ec880\"); camera().aperture(12).focus(1600);"
    );
    for (index, pixel) in picture(&scene, "--transparent --samples 4").iter().enumerate() {
        let expected = 255.0 * segment(position(index)[0], 12.0);
        assert!((f64::from(pixel[3]) - expected).abs() < 12.0, "{pixel:?} for {expected} at {index}");
        assert!(pixel[3] < 8 || pixel[1].abs_diff(200) <= 2, "{pixel:?} at {index}");
    }
}
