//! Fields, layers and painted meshes beside their baselines: `cargo bench --bench kinds [-- MESH]`.
//!
//! The mesh is baked as a field and as voxels. It is the built-in vase unless one is named.

use std::{env, fs, path::Path, process::Command, time::Instant};

struct Desk(tempfile::TempDir);

impl Desk {
    /// Returns the seconds that it takes, and its stdout.
    fn run(&self, line: &str) -> (f64, Vec<u8>) {
        let started = Instant::now();
        let output = Command::new(env!("CARGO_BIN_EXE_voxreel"))
            .args(line.split_whitespace())
            .current_dir(&self.0)
            .output()
            .unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        (started.elapsed().as_secs_f64(), output.stdout)
    }

    fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_slice(&self.run(line).1).unwrap()
    }

    /// Milliseconds a frame at 1280x720, in `albedo` and in `live`, while a camera goes round it.
    fn frames(&self, asset: &str, flags: &str) -> [f64; 2] {
        let script = format!(
            r#"duration(8); place(load("{asset}")).fit(100); camera().position(orbit([0, 70, 0], 115, 8)).look_at([0, 20, 0]);"#
        );
        fs::write(self.0.path().join("view.rhai"), script).unwrap();
        ["albedo", "shaded"].map(|view| {
            let line = format!("bench view.rhai --frames 6 --view {view} {flags} --json -");
            self.json(&line)["frame_ms"]["mean"].as_f64().unwrap()
        })
    }
}

fn print_ratio(what: &str, ours: [f64; 2], baseline: [f64; 2]) {
    for (view, index) in [("albedo", 0), ("live", 1)] {
        println!(
            "{what}, {view}: {:.1} ms against {:.1} ms, {:.2} times",
            ours[index],
            baseline[index],
            ours[index] / baseline[index]
        );
    }
}

fn fields(desk: &Desk, mesh: &str) {
    let seconds = [129, 257, 513, 1025]
        .map(|side| desk.run(&format!("pack {mesh} --as sdf --resolution {side} -o field{side}.reel")).0);
    let growth = [1, 2, 3].map(|step| seconds[step] / seconds[step - 1]);
    println!("baking at 129, 257, 513 and 1025: {seconds:.2?} s");
    println!("each takes {growth:.1?} times the last; the surface grows 4 times, and the volume 8");
    desk.run(&format!("pack {mesh} --as voxels --resolution 513 -o voxels.reel"));
    print_ratio(
        "a field against voxels at 513",
        desk.frames("field513.reel", ""),
        desk.frames("voxels.reel", ""),
    );
}

fn layers(desk: &Desk) {
    desk.run("generate terrain -o terrain.reel");
    desk.run("unpack terrain.reel -o terrain.npy");
    let (seconds, _) = desk.run("pack terrain.npy -o opaque.reel");
    println!(
        "packing the terrain from .npy: {seconds:.2} s, {:.0} million cells a second",
        1024.0 * 512.0 * 250.0 / seconds / 1e6
    );
    print_ratio(
        "the terrain against a dense grid",
        desk.frames("terrain.reel", ""),
        desk.frames("terrain.reel", "--layout grid"),
    );
}

fn meshes(desk: &Desk) {
    desk.run("generate vase --resolution 32 -o vase.reel");
    let samples = desk.json("info vase.reel --json")["raw_color_bytes"].as_f64().unwrap() / 3.0;
    fs::write(desk.0.path().join("load.rhai"), r#"load("vase.reel");"#).unwrap();
    let seconds = (0..3).map(|_| desk.run("check load.rhai").0).fold(f64::MAX, f64::min);
    println!(
        "decoding {:.1} million colour samples: {seconds:.2} s, {:.0} million a second",
        samples / 1e6,
        samples / seconds / 1e6
    );
    let [albedo, live] = desk.frames("vase.reel", "");
    println!("the vase: {albedo:.1} ms in albedo, {live:.1} ms in live");
}

fn main() {
    let desk = Desk(tempfile::tempdir().unwrap());
    desk.run("generate vase --resolution 1 -o plain.reel");
    desk.run("unpack plain.reel -o mesh.ply");
    let mesh = env::args().skip(1).find(|argument| !argument.starts_with('-')).map(|path| {
        let name = Path::new("mesh").with_extension(Path::new(&path).extension().unwrap());
        fs::copy(path, desk.0.path().join(&name)).unwrap();
        name.display().to_string()
    });
    fields(&desk, mesh.as_deref().unwrap_or("mesh.ply"));
    layers(&desk);
    meshes(&desk);
}
