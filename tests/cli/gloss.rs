//! Checks the blur of rough reflections in `live` against `film`'s.

use crate::light::{DARK, WIDTH, light};

/// A glowing wall stands on a metal floor, to the left of the middle. Its foot is in row 8, and its reflection below.
fn reflection(roughness: f64, extra: &str, flags: &str) -> Vec<f64> {
    let scene = "place(cube).scale([20, 20, 0.1]).position([-80, 0, 0]).emission(0.8);
        camera().position([0, 300, 300]).look_at([0, 0, 30]).fov(8);";
    light(
        &format!("{DARK} ground().color([1, 1, 1]).metal(1).roughness({roughness}); {scene} {extra}"),
        flags,
    )
}

/// The number of pixels in a row that are neither the wall's reflection nor the sky's.
fn edge_width(light: &[f64], row: usize) -> usize {
    light[row * WIDTH..][..WIDTH].iter().filter(|light| (0.15..0.65).contains(*light)).count()
}

#[test]
fn the_blur_grows_with_roughness_and_with_distance_as_in_film() {
    let [mirror, polished, rough] = [0.0, 0.15, 0.25].map(|roughness| reflection(roughness, "", ""));
    let widths = |light| [10, 36, 60].map(|row| edge_width(light, row));
    let all = [&mirror, &polished, &rough].map(|light| widths(light));
    let [_, [_, _, polished_far], [contact, near, far]] = all;
    assert!(all[0].iter().all(|&width| width <= 2), "{all:?}");
    assert!(
        contact <= 2 && near > contact && far > near && far > polished_far && polished_far > 2,
        "{all:?}"
    );

    let film = reflection(0.25, "", "--quality film --samples 64");
    let [live, film] = [rough, film].map(|light| (52..62).map(|row| edge_width(&light, row)).sum::<usize>());
    assert!(live.abs_diff(film) < film / 4, "{live} {film}");
}

#[test]
fn the_blur_stays_off_a_mirror_beside_it() {
    let tile = "place(cube).scale([4, 4, 20]).position([17, -31.9, 82]).metal(1).roughness(0);";
    let [bare, tiled] = ["", tile].map(|tile| reflection(0.25, tile, "")[60 * WIDTH + 52]);
    assert!(bare > 0.05 && tiled < 0.002, "{bare} {tiled}");
}
