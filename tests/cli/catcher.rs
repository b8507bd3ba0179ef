//! The shadow catcher: a ground of which a transparent picture keeps only the shadows.

use crate::light::{FROM_ABOVE, WIDTH, picture};

/// The cube spans x from -4 to 4, and its shadow x from 16 to 32.
const STAGE: &str = "sun().direction([-1, 1, 0]).size(0.5).color([1, 1, 1]).intensity(2.0.sqrt());
    sky().zenith([1, 1, 1]).horizon([1, 1, 1]).intensity(0.5); place(cube).position([0, 20, 0]);";

#[test]
fn only_the_shadow_stays_and_it_is_as_deep_as_the_light_that_it_takes() {
    let script = format!("{FROM_ABOVE} {STAGE} ground().color([1, 0, 0]).shadow_catcher(true);");
    // The sun gives the ground 1 and the sky 0.5, so its shadow takes two thirds. `draft` has no shadows.
    for (quality, depth) in [("live", 170), ("film --samples 16", 170), ("draft", 0)] {
        let pixels = picture(&script, &format!("--transparent --quality {quality}"));
        let [open, cube, shadow] = [2, 48, 72].map(|x| pixels[32 * WIDTH + x]);
        assert!(open[3] <= 2 && cube[3] == 255 && cube[1] > 200, "{quality}: {open:?} {cube:?}");
        assert!(shadow[..3] == [0; 3] && shadow[3].abs_diff(depth) <= 4, "{quality}: {shadow:?}");
    }
}

#[test]
fn open_ground_is_exactly_clear_and_an_opaque_picture_keeps_its_ground() {
    let empty = format!("{FROM_ABOVE} ground().shadow_catcher(true); light().position([0, 30, 0]).reach(8);");
    for quality in ["live", "film --samples 16"] {
        let pixels = picture(&empty, &format!("--transparent --quality {quality}"));
        assert!(pixels.iter().all(|pixel| pixel[3] == 0), "{quality}");
    }
    let [plain, catching] = [false, true]
        .map(|flag| picture(&format!("{FROM_ABOVE} {STAGE} ground().shadow_catcher({flag});"), ""));
    assert!(plain == catching);
}
