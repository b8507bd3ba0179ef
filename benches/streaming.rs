//! What streaming costs: `cargo bench --bench streaming [-- SIZE...]`.
//!
//! It plays 300 frames of rippling water straight through, resident and with a quarter of the memory. The two take
//! turns, so that a change in the machine's speed hits both, and the figures are medians.

#[path = "../src/testing/glowing_vox.rs"]
mod glowing_vox;
mod support;

use std::fs;

use self::{
    glowing_vox::{VoxCell, glowing_vox},
    support::Workspace,
};

const FRAMES: usize = 300;
const SHADES: usize = 64;
const ROUNDS: usize = 3;
const SCRIPT: &str = r#"duration(10); ground(); place(load("water.reel")).rate(30);"#;

/// A sheet of 256 x 256 voxels, which are coloured by their height.
fn water(frame: usize) -> Vec<VoxCell> {
    let time = frame as f32 / 30.0;
    let cell = |x: u8, y: u8| {
        let wave = |cx: f32, cy: f32, speed: f32| {
            ((f32::from(x) - cx).hypot(f32::from(y) - cy) / 9.0 - speed * time).sin()
        };
        let height = (wave(60.0, 90.0, 5.0) + wave(200.0, 150.0, 3.7) + 2.0) / 4.0;
        ([x, y, (height * 16.0) as u8], (height * (SHADES - 1) as f32) as usize)
    };
    (0..=u8::MAX).flat_map(|x| (0..=u8::MAX).map(move |y| cell(x, y))).collect()
}

fn main() {
    let workspace = Workspace::new();
    let palette =
        Vec::from_iter((0..SHADES as u8).map(|shade| ([2 * shade, 60 + 3 * shade, 190 + shade], 0.0)));
    let frames = Vec::from_iter((0..FRAMES).map(water));
    fs::write(workspace.path("water.vox"), glowing_vox(&frames, &palette)).unwrap();
    fs::write(workspace.path("water.rhai"), SCRIPT).unwrap();
    workspace.run("pack water.vox -o water.reel");
    let mebibytes = |report: &serde_json::Value| report["gpu_bytes"].as_f64().unwrap() / f64::from(1 << 20);
    let whole = mebibytes(&workspace.json("info water.reel --json"));
    println!("The asset takes {whole:.1} MiB.\nsize      resident, ms  streamed, ms  ratio  peak, MiB");

    let sizes = Some(support::arguments()).filter(|sizes| !sizes.is_empty());
    for size in sizes.unwrap_or(vec!["640x360".into()]) {
        let round = |_| {
            let [resident, streamed] =
                [String::new(), format!("--gpu-memory {}", whole / 4.0)].map(|budget| {
                    workspace.json(&format!(
                        "bench water.rhai --size {size} --frames {FRAMES} --repeats 1 {budget} --json -"
                    ))
                });
            let [before, after] =
                [&resident, &streamed].map(|report| report["frame_ms"]["mean"].as_f64().unwrap());
            [before, after, after / before, mebibytes(&streamed)]
        };
        let rounds = Vec::from_iter((0..ROUNDS).map(round));
        let [resident, streamed, ratio, peak] = std::array::from_fn(|figure| {
            let mut figures = Vec::from_iter(rounds.iter().map(|round| round[figure]));
            figures.sort_by(f64::total_cmp);
            figures[ROUNDS / 2]
        });
        println!("{size:10}{resident:12.1}{streamed:14.1}{ratio:7.2}{peak:11.1}");
    }
}
