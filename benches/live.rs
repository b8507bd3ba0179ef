//! The cost and the accuracy of `live` on the suite's scenes: `cargo bench --bench live [-- SCENE...]`.
//!
//! Accuracy is the PSNR against the same frame in `film`, the path tracer.

mod support;

use std::{fs, path::Path};

use self::support::Workspace;

const SCENES: [&str; 6] = ["model", "crowd", "lights", "field", "layers", "mesh"];
const WIDTH: u32 = 1280;
const HEIGHT: u32 = 720;
/// The frame that is compared. It is smaller than the timed ones, because the path tracer is slow.
const COMPARED_FRAME: &str = "render scene.rhai --at 4 --size 640x360 -o -";
const REFERENCE: &str = "--quality film --samples 96";

/// The PSNR in decibels between two RGBA8 pictures, over red, green and blue.
fn psnr(a: &[u8], b: &[u8]) -> f64 {
    let channels = a.chunks(4).zip(b.chunks(4)).flat_map(|(a, b)| a.iter().zip(b).take(3));
    let squared_error: f64 = channels.map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum();
    let mean_squared_error = squared_error / (a.len() / 4 * 3) as f64;
    10.0 * (255.0 * 255.0 / mean_squared_error).log10()
}

fn main() {
    let workspace = Workspace::new();
    let named = support::arguments();
    let pixels = f64::from(WIDTH * HEIGHT);
    println!("scene    frame, ms   rays a pixel  steps a pixel  bytes a pixel  PSNR, dB");
    for scene in SCENES.into_iter().filter(|scene| named.is_empty() || named.contains(&scene.to_string())) {
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("scripts/suite/{scene}.rhai"));
        fs::copy(script, workspace.path("scene.rhai")).unwrap();

        let report = workspace.json(&format!("bench scene.rhai --frames 2 --size {WIDTH}x{HEIGHT} --json -"));
        let figure = |pointer| report.pointer(pointer).unwrap().as_f64().unwrap();
        let frame_ms = figure("/frame_ms/mean");
        let rays = figure("/mrays_per_s") * frame_ms * 1e3 / pixels;
        let steps = figure("/steps_per_ray") * rays;
        let bytes = (figure("/total_gpu_bytes") - figure("/gpu_bytes")) / pixels;

        let psnr =
            psnr(&workspace.run(COMPARED_FRAME), &workspace.run(&format!("{COMPARED_FRAME} {REFERENCE}")));
        println!("{scene:8}{frame_ms:10.0}{rays:15.1}{steps:15.0}{bytes:15.0}{psnr:10.1}");
    }
}
