//! Checks the light that fog scatters from the sun and the lamps, and its shadows.

use crate::light::{DARK, FROM_ABOVE, WIDTH, light, mean};

/// A black ground under fog whose optical depth from above is 0.8.
const FOG: &str = "ground().color([0, 0, 0]); fog().density(0.004).height(200).color([1, 1, 1]);";
/// The phase function for light that turns by a right angle.
const SIDEWAYS: f64 = 0.494;

/// The mean of a column of pixels, at `x` from the middle.
fn column(light: &[f64], x: i32) -> f64 {
    mean(&light.iter().skip((WIDTH as i32 / 2 + x) as usize).step_by(WIDTH).copied().collect::<Vec<_>>())
}

#[test]
fn sunlit_fog_scatters_by_its_opacity_and_a_wall_shadows_what_is_below_its_top() {
    // The sun is level, so a wall of the fog's height, outside the picture, shadows all but its top part.
    let scene = format!(
        "{FROM_ABOVE} {DARK} {FOG} sun().direction([0, 0.0001, 1]).size(0).color([1, 1, 1]).intensity(1);
        place(cube).scale([20, 25, 1]).position([-80, 0, 60]).tint([0, 0, 0]);"
    );
    let [whole, above] = [0.8, 0.8 / 1_f64.exp()].map(|depth: f64| 1.0 - (-depth).exp());
    for (flags, amount, shadowed) in [
        ("", 1.0, above),
        ("", 0.5, above),
        ("", 0.001, above),
        ("--quality film --samples 32", 0.5, above),
        ("--quality draft", 0.5, whole),
    ] {
        let light = light(&format!("{scene} fog().shafts({amount});"), flags);
        for (x, lit) in [(-20, shadowed), (20, whole)] {
            let (found, expected) = (column(&light, x), (1.0 - amount) * whole + amount * SIDEWAYS * lit);
            assert!((found / expected - 1.0).abs() < 0.04, "{flags} {amount}: {found} for {expected} at {x}");
        }
    }
}

#[test]
fn lamps_have_halos_and_shadows_under_a_black_sky_that_live_and_film_agree_on() {
    let scene = format!(
        "{FROM_ABOVE} {DARK} ground().color([0, 0, 0]); fog().density(0.005).height(200).shafts(1);
        light().position([0, 30, 0]).reach(40); light().position([20, 50, 14]).reach(24).color([1, 0.5, 0]);
        place(cube).scale([0.25, 40, 40]).position([-16, 0, 0]).tint([0, 0, 0]);"
    );
    let [live, film] = ["", "--quality film --samples 64"].map(|flags| light(&scene, flags));
    let at = |x: usize| live[32 * WIDTH + x];
    assert!(at(52) > 2.0 * at(78) && at(78) > 0.05 && at(18) < 0.005, "{} {} {}", at(52), at(78), at(18));
    let error = mean(&live.iter().zip(&film).map(|(a, b)| (a - b).abs()).collect::<Vec<_>>());
    assert!((mean(&live) / mean(&film) - 1.0).abs() < 0.05 && error < 0.07 * mean(&film), "{error}");
}
