//! Checks that the optimisations of the `live` quality save work without visibly changing the picture.

use crate::support::TestDir;

const NO_GRADING: &str = "post().filmic(0).bloom(0).vignette(0).dither(0);";
/// A crowd of models of 128 cells a side, seen from so far away that each covers two or three pixels.
const FAR_CROWD: &str = r#"
    ground(); sun().size(0);
    let cast = [generate("ball", 128), generate("rings", 128)];
    for (spot, i) in grid(40, 40, 170) { place(cast[i % 2]).position(spot).rotation([0, 37 * i, 0]); }
    camera().position([0, 3000, 4500]).look_at([0, 0, 300]).fov(40);"#;

fn dir(script: &str) -> TestDir {
    let dir = TestDir::new();
    dir.write("s.rhai", format!("{NO_GRADING} {script}"));
    dir
}

/// The number of rays and the number of traversal steps in one frame.
fn rays_and_steps(dir: &TestDir, flags: &str) -> [f64; 2] {
    let report = dir.json(&format!("bench s.rhai --frames 1 --repeats 1 {flags} --json -"));
    let number = |pointer| report.pointer(pointer).unwrap().as_f64().unwrap();
    let rays = number("/mrays_per_s") * number("/frame_ms/mean") * 1e3;
    [rays, rays * number("/steps_per_ray")]
}

fn mean_color(pixels: &[u8]) -> [f64; 3] {
    let sum = |channel| pixels.iter().skip(channel).step_by(4).map(|&level| f64::from(level)).sum::<f64>();
    [0, 1, 2].map(|channel| sum(channel) / (pixels.len() / 4) as f64)
}

#[test]
fn a_pixel_takes_few_rays_and_far_lamps_add_none() {
    let scene = r#"ground(); place(generate("ball", 16)); light().position([20, 30, 0]).reach(20);"#;
    let far_lamps = "for spot in ring(60, 4000) { light().position([spot[0], 400, spot[2]]).reach(10); }";
    let [[few, _], [many, _]] =
        ["", far_lamps].map(|lamps| rays_and_steps(&dir(&format!("{scene} {lamps}")), "--size 320x180"));
    assert!(few < 3.5 * 320.0 * 180.0 && many < 1.01 * few, "{few} {many}");
}

#[test]
fn the_work_falls_with_the_resolution_however_small_the_voxels_get() {
    let dir = dir(FAR_CROWD);
    let costs = ["320x180", "160x90", "80x45"].map(|size| rays_and_steps(&dir, &format!("--size {size}")));
    for [fine, coarse] in costs.array_windows() {
        assert!(coarse[0] < 0.35 * fine[0] && coarse[1] < 0.35 * fine[1], "{costs:?}");
    }
}

/// `svo` has no level of detail, so it shows every voxel.
#[test]
fn far_voxels_keep_their_colour_and_coverage_and_the_inspecting_views_stay_exact() {
    let dir = dir(FAR_CROWD);
    let pictures = |flags: &str| {
        ["hyper", "svo"].map(|layout| {
            dir.run(&format!("render s.rhai --at 0 --size 96x54 --layout {layout} {flags} -o -"))
        })
    };
    let [coarse, exact] = pictures("--validate");
    let changed = coarse.iter().zip(&exact).filter(|(a, b)| a.abs_diff(**b) > 4).count();
    assert!(changed > 500, "the level of detail is not in use");
    let [coarse, exact] = [coarse, exact].map(|pixels| mean_color(&pixels));
    assert!(coarse.iter().zip(exact).all(|(a, b)| (a - b).abs() < 4.0), "{coarse:?} {exact:?}");
    let [coarse, exact] = pictures("--view albedo");
    assert!(coarse == exact);
}

#[test]
fn a_far_wall_of_one_voxel_is_over_98_per_cent_opaque() {
    for rotation in ["0, 0, 0", "0, 50, 0", "35, 40, 20"] {
        let dir = dir(&format!(
            r#"place(load("wall.obj", #{{ resolution: 512 }})).fit(200).rotation([{rotation}]).position([0, -90, 0]);
            camera().position([0, 0, 3000]).look_at([0, 0, 0]).fov(1);"#
        ));
        dir.write("wall.obj", "v 0 0 0\nv 1 0 0.3\nv 1 1 0.3\nv 0 1 0\nf 1 2 3 4\n");
        // A pixel is over 30 cells wide.
        let pixels = dir.run("render s.rhai --at 0 --size 4x4 --samples 16 --transparent -o -");
        let alpha = pixels.chunks(4).map(|pixel| f64::from(pixel[3])).sum::<f64>() / 16.0;
        assert!(alpha > 0.98 * 255.0, "{rotation}: {alpha}");
    }
}

#[test]
fn a_picture_that_takes_several_dispatches_has_no_seams() {
    let dir = dir(
        "ground().roughness(0.3); sun().intensity(0); camera().position([0, 900, 0]).look_at([0, 0, 0]).fov(0.1);",
    );
    let pixels = dir.run("render s.rhai --at 0 --size 2050x1100 --validate -o -");
    let greens = || pixels.chunks(4).map(|pixel| pixel[1]);
    let [min, max] = [greens().min(), greens().max()].map(Option::unwrap);
    assert!(min > 30 && max - min <= 1, "{min} to {max}");
}

#[test]
fn the_pipeline_cache_may_be_absent_damaged_or_unwritable() {
    let dir = dir(r#"place(generate("ball", 8));"#);
    let line = "render s.rhai --at 0 --size 32x32 --quality draft --validate -o -";
    let expected = dir.run(line);
    let [name] = &dir.list("cache")[..] else { panic!("there should be one file") };
    let path = format!("cache/{name}");
    let whole = dir.read(&path);
    let mut flipped = whole.clone();
    flipped[9] ^= 1;
    for damaged in [&flipped[..], &whole[..whole.len() / 2], &[]] {
        assert!(dir.write(&path, damaged).run(line) == expected);
        assert!(dir.read(&path).len() == whole.len() && dir.read(&path) != flipped);
    }
    let unwritable = dir.command(line).env("VOXREEL_CACHE", dir.path("s.rhai/cache")).output().unwrap();
    assert!(unwritable.status.success() && unwritable.stdout == expected);
}
