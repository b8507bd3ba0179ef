//! What glowing voxels cost: `cargo bench --bench glow [-- QUALITY...]`.
//!
//! It times a town with 10,000 lit windows against the same town with its windows dark. The two take turns from frame to
//! frame, so that a change in the machine's speed hits both, and the figures are medians.

#[path = "../src/testing/glowing_vox.rs"]
mod glowing_vox;
#[expect(dead_code, reason = "this benchmark reads no JSON")]
mod support;

use std::fs;

use self::{
    glowing_vox::{VoxCell, glowing_vox},
    support::Workspace,
};

const WINDOWS: usize = 10_000;
const ROUNDS: usize = 7;
const SCRIPT: &str = r#"
    ground(); sun().intensity(param("moon", 0.0)); sky().intensity(0.02); post().exposure(1);
    let towns = [load("dark.vox"), load("lit.vox")];
    for turn in 0..2 * param("rounds", 1) { shot(`Turn ${turn}`, 1, || { place(towns[turn % 2]); }); }
    camera().position([150, 110, 190]).look_at([0, 0, 10]).fov(45);"#;
const QUALITIES: [(&str, &str); 2] = [("live", "--size 1280x720"), ("film", "--size 480x270 --samples 8")];

/// Returns 8 x 8 solid towers, whose first `WINDOWS` windows have the colour 1.
fn town() -> Vec<VoxCell> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut windows = 0;
    let mut cells = Vec::new();
    for tower in 0..64 {
        let height = random.u8(16..76);
        for (x, y, z) in
            (0..=u8::MAX).flat_map(|column| (0..height).map(move |z| (column % 16, column / 16, z)))
        {
            let is_window = |across: u8, along: u8| across.is_multiple_of(15) && along % 3 == 1 && along < 15;
            let is_lit = (is_window(x, y) || is_window(y, x)) && z % 4 == 2 && windows < WINDOWS;
            windows += usize::from(is_lit);
            cells.push(([tower % 8 * 30 + x, tower / 8 * 30 + y, z], usize::from(is_lit)));
        }
    }
    assert_eq!(windows, WINDOWS);
    cells
}

fn main() {
    let workspace = Workspace::new();
    for (name, emission) in [("dark.vox", 0.0), ("lit.vox", 4.0)] {
        let palette = [([170, 165, 160], 0.0), ([255, 190, 110], emission)];
        fs::write(workspace.path(name), glowing_vox(&[town()], &palette)).unwrap();
    }
    fs::write(workspace.path("town.rhai"), SCRIPT).unwrap();
    println!("quality  moon   dark, ms   lit, ms  ratio");
    let named = support::arguments();
    for (quality, size) in
        QUALITIES.into_iter().filter(|(name, _)| named.is_empty() || named.contains(&name.to_string()))
    {
        for moon in [0.1, 0.0] {
            let flags = format!("--quality {quality} {size} --set moon={moon} --set rounds={ROUNDS}");
            let csv = workspace
                .run(&format!("bench town.rhai --frames {} --repeats 1 {flags} --csv -", 2 * ROUNDS));
            let times = frame_times(str::from_utf8(&csv).unwrap());
            let median = |figure: fn(&[f64; 2]) -> f64| {
                let mut figures: Vec<_> = times.as_chunks().0.iter().map(figure).collect();
                figures.sort_by(f64::total_cmp);
                figures[ROUNDS / 2]
            };
            let (dark, lit, ratio) =
                (median(|pair| pair[0]), median(|pair| pair[1]), median(|[dark, lit]| lit / dark));
            println!("{quality:8}{moon:5}{dark:11.0}{lit:10.0}{ratio:7.2}");
        }
    }
}

/// Reads the GPU's time of each frame. The wall time would mix two frames, which are in flight together.
/// Columns are counted from the right, since the device's name can hold commas.
fn frame_times(csv: &str) -> Vec<f64> {
    let column = csv.lines().next().unwrap().rsplit(',').position(|name| name == "gpu_ms").unwrap();
    csv.lines().skip(1).map(|row| row.rsplit(',').nth(column).unwrap().parse().unwrap()).collect()
}
