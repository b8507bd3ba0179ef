//! What glowing voxels cost: `cargo bench --bench glow`.
//!
//! It times a town with 10,000 lit windows against the same town with its windows dark. The two take turns, and each
//! keeps its best time.

#[path = "../src/testing/glowing_vox.rs"]
mod glowing_vox;
mod support;

use std::fs;

use self::{
    glowing_vox::{VoxCell, glowing_vox},
    support::Workspace,
};

const WINDOWS: usize = 10_000;
const ROUNDS: usize = 5;
const SCRIPT: &str = r#"
    ground(); sun().intensity(param("moon", 0.0)); sky().intensity(0.02); post().exposure(1);
    place(load(param("town", "lit.vox")));
    camera().position([150, 110, 190]).look_at([0, 0, 10]).fov(45);"#;
const QUALITIES: [(&str, &str); 2] = [("live", "--size 1280x720"), ("film", "--size 640x360 --samples 4")];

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
    for (quality, size) in QUALITIES {
        for moon in [0.1, 0.0] {
            let time = |town: &str| {
                let flags = format!("--quality {quality} {size} --set moon={moon} --set town={town}");
                let report =
                    workspace.json(&format!("bench town.rhai --frames 1 --repeats 3 {flags} --json -"));
                report.pointer("/frame_ms/p50").unwrap().as_f64().unwrap()
            };
            let rounds = (0..ROUNDS).map(|_| ["dark.vox", "lit.vox"].map(time));
            let [dark, lit] = rounds.reduce(|[a, b], [c, d]| [a.min(c), b.min(d)]).unwrap();
            println!("{quality:8}{moon:5}{dark:11.0}{lit:10.0}{:7.2}", lit / dark);
        }
    }
}
