//! Primary rays against Intel's Embree, on the same cores: `cargo bench --bench embree -- MODEL.vox...`.
//!
//! Both sides draw the stored colours of a model's first frame, with the same camera, picture size and number of threads.
//! voxreel runs on lavapipe. Embree gets a greedy mesh of the exposed faces, and its best BVH. Neither side's
//! build is timed. The two pictures must agree, or the benchmark fails.
//!
//! Embree's side is `trace.cpp`. It is compiled when the benchmark runs, so only running needs Embree.

mod quads;
#[path = "../support/mod.rs"]
mod support;

use std::{env, fs, path::Path, process::Command, thread};

use anyhow::{Context, Result, bail, ensure};
use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use self::support::{Workspace, stdout_of};

const WIDTH: i32 = 1280;
const HEIGHT: i32 = 720;
/// The vertical field of view, in degrees.
const FOV: f32 = 50.0;
/// From the model's centre towards the camera.
const EYE_DIRECTION: Vec3 = Vec3::new(0.6, 0.45, 0.7);
/// Each view's name, and the camera's distance from the centre in lengths of the model's longest side.
/// voxreel skips empty tiles, so the ratio depends on how much of the picture the model covers.
const VIEWS: [(&str, f32); 2] = [("far", 1.3), ("near", 0.7)];
/// The two sides take turns this many times, so that a change in the machine's speed affects both.
const ROUNDS: usize = 5;
/// Each turn gives the median of this many frames.
const FRAMES: i32 = 21;
/// lavapipe starts no more threads than this.
const MAX_THREADS: usize = 16;
/// The fraction of the covered pixels that may differ. A ray through an edge can take the colour of either side.
const TOLERANCE: f64 = 0.001;

/// Tells `trace.cpp` what to draw. Positions are in cells, from the corner of the model's box.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Job {
    width: i32,
    height: i32,
    threads: i32,
    frames: i32,
    quad_count: i32,
    eye: Vec3,
    /// The ray through the centre of pixel (x, y) has the direction `top_left + x * per_column + y * per_row`.
    top_left: Vec3,
    per_column: Vec3,
    per_row: Vec3,
}

struct Comparison {
    workspace: Workspace,
    threads: usize,
}

impl Comparison {
    /// Compiles `trace.cpp` against Embree 4, or else Embree 3, and returns that version.
    fn compile(&self) -> Result<u32> {
        let compiler = env::var("CXX").unwrap_or("c++".into());
        fs::write(self.workspace.path("trace.cpp"), include_str!("trace.cpp"))?;
        let mut errors = String::new();
        for version in [4, 3] {
            let flags = format!(
                "-std=c++17 -O3 -march=native -fopenmp -DEMBREE={version} trace.cpp -o trace -lembree{version}"
            );
            match Command::new(&compiler).args(flags.split(' ')).current_dir(self.workspace.path("")).output()
            {
                Ok(output) if output.status.success() => return Ok(version),
                Ok(output) => errors += &String::from_utf8_lossy(&output.stderr),
                Err(error) => errors = format!("{compiler}: {error}\n"),
            }
        }
        bail!(
            "this benchmark needs Embree 3 or 4, and a C++ compiler with OpenMP.\n\
             On Debian or Ubuntu, run: sudo apt-get install g++ libembree-dev\n\n{errors}"
        )
    }

    /// Writes the same view twice: as a script for voxreel, and as a job for Embree.
    fn write_view(&self, size: Vec3, distance: f32, quads: &[quads::Quad]) -> Result<()> {
        let forward = -EYE_DIRECTION.normalize();
        let eye = size / 2.0 - forward * distance * size.max_element();

        // An asset's origin is the centre of its box's bottom face.
        let origin = size.with_y(0.0) / 2.0;
        let [position, target] = [eye, size / 2.0].map(|point| (point - origin).to_array());
        let script = format!(
            r#"place(load("model.reel")).frame(0); camera().position({position:?}).look_at({target:?}).fov({FOV});"#
        );
        fs::write(self.workspace.path("view.rhai"), script)?;

        let pixel_size = 2.0 * (FOV / 2.0).to_radians().tan() / HEIGHT as f32;
        let per_column = forward.cross(Vec3::Y).normalize() * pixel_size;
        let per_row = forward.cross(per_column);
        let job = Job {
            width: WIDTH,
            height: HEIGHT,
            threads: self.threads as i32,
            frames: FRAMES,
            quad_count: quads.len() as i32,
            eye,
            top_left: forward - (per_column * (WIDTH - 1) as f32 + per_row * (HEIGHT - 1) as f32) / 2.0,
            per_column,
            per_row,
        };
        Ok(fs::write(
            self.workspace.path("job"),
            [bytemuck::bytes_of(&job), bytemuck::cast_slice(quads)].concat(),
        )?)
    }

    /// Runs one of voxreel's commands on the view, and returns its stdout.
    fn voxreel(&self, command: &str) -> Vec<u8> {
        let arguments =
            format!("{command} view.rhai --view albedo --size {WIDTH}x{HEIGHT} --device llvmpipe");
        stdout_of(self.workspace.command(&arguments).env("LP_NUM_THREADS", self.threads.to_string()))
    }

    fn time_voxreel(&self) -> Result<f64> {
        let report = self.voxreel(&format!("bench --frames {FRAMES} --repeats 1 --json -"));
        let report: serde_json::Value = serde_json::from_slice(&report)?;
        report["frame_ms"]["p50"].as_f64().context("the report has no frame time")
    }

    /// Returns Embree's milliseconds a frame, after checking its picture against voxreel's.
    fn time_embree(&self, rays_per_call: u32, expected: &[u8]) -> Result<f64> {
        let [program, job, picture] = ["trace", "job", "picture"].map(|name| self.workspace.path(name));
        let printed = stdout_of(Command::new(program).arg(job).arg(rays_per_call.to_string()).arg(&picture));
        let picture = fs::read(picture)?;
        let differing = picture.chunks(4).zip(expected.chunks(4)).filter(|(a, b)| a != b).count();
        let covered = covered_pixels(expected);
        ensure!(
            picture.len() == expected.len() && differing as f64 <= TOLERANCE * covered as f64,
            "the two sides drew different pictures: {differing} pixels differ, and the model covers {covered}"
        );
        Ok(String::from_utf8(printed)?.trim().parse()?)
    }

    /// Prints a row for each view of a model, and returns each view's ratios to single rays and to packets.
    fn measure(&self, model: &Path) -> Result<Vec<[f64; 2]>> {
        let name = model.file_stem().unwrap_or_default().to_string_lossy();
        stdout_of(self.workspace.command("pack --colors exact -o model.reel").arg(model.canonicalize()?));
        self.workspace.run("unpack model.reel --frame 0 -o cells.csv");
        let size: [f32; 3] =
            serde_json::from_value(self.workspace.json("info model.reel --json")["size"].take())?;
        let quads =
            quads::greedy_mesh(&quads::parse_csv(&fs::read_to_string(self.workspace.path("cells.csv"))?));

        let measure_view = |(view, distance)| {
            self.write_view(size.into(), distance, &quads)?;
            let picture = self.voxreel("render --at 0 -o -");
            let mut rounds = Vec::new();
            for _ in 0..ROUNDS {
                let single = self.time_embree(1, &picture)?;
                let ours = self.time_voxreel()?;
                // Which packet size is faster depends on the processor.
                let packets = self.time_embree(8, &picture)?.min(self.time_embree(16, &picture)?);
                rounds.push([ours, single, packets, single / ours, packets / ours]);
            }
            let [ours, single, packets, to_single, to_packets] =
                [0, 1, 2, 3, 4].map(|column| median(rounds.iter().map(|round| round[column]).collect()));
            let coverage = 100.0 * covered_pixels(&picture) as f64 / f64::from(WIDTH * HEIGHT);
            println!(
                "{name:12}{view:6}{:8}{coverage:8.0}%{ours:9.1}{single:9.1}{packets:9.1}{to_single:11.2}{to_packets:11.2}",
                quads.len()
            );
            Ok([to_single, to_packets])
        };
        VIEWS.into_iter().map(measure_view).collect()
    }
}

fn covered_pixels(rgba: &[u8]) -> usize {
    rgba.chunks(4).filter(|pixel| pixel[3] > 0).count()
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() -> Result<()> {
    let models = support::arguments();
    if models.is_empty() {
        // This is no failure, so that a bare `cargo bench` goes on to the other benchmarks.
        eprintln!("skipped, since no model was named: cargo bench --bench embree -- MODEL.vox...");
        return Ok(());
    }
    let threads = thread::available_parallelism()?.get().min(MAX_THREADS);
    let comparison = Comparison { workspace: Workspace::new(), threads };
    println!("Embree {}, {threads} threads, {WIDTH}x{HEIGHT}", comparison.compile()?);
    println!("Times are milliseconds a frame. A ratio above 1 means that voxreel is faster.\n");
    println!("model       view     quads  covered  voxreel   single  packets  to single to packets");

    let measure = |model: &String| comparison.measure(model.as_ref()).context(model.clone());
    let ratios = models.iter().map(measure).collect::<Result<Vec<_>>>()?;
    println!();
    for (view, (name, _)) in VIEWS.iter().enumerate() {
        let [single, packets] = [0, 1].map(|mode| {
            ratios.iter().map(|model| model[view][mode]).product::<f64>().powf(1.0 / ratios.len() as f64)
        });
        println!("geometric mean, {name}: {single:.2} to single rays, {packets:.2} to packets");
    }
    Ok(())
}
