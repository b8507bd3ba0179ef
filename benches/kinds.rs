//! Distance fields, layered volumes and painted meshes against their baselines: `cargo bench --bench kinds [-- MESH]`.
//!
//! The mesh is baked both as a distance field and as voxels. It is the built-in vase unless another is named.

mod support;

use std::{fs, path::Path, time::Instant};

use self::support::Workspace;

/// The size of the built-in terrain at its default resolution.
const TERRAIN_CELLS: f64 = 1024.0 * 512.0 * 250.0;

/// Runs `voxreel`, and returns its wall time in seconds.
fn seconds_for(workspace: &Workspace, arguments: &str) -> f64 {
    let started = Instant::now();
    workspace.run(arguments);
    started.elapsed().as_secs_f64()
}

/// Milliseconds a frame at 1280x720, in `albedo` and in `live`, while the camera orbits the asset.
fn frame_times(workspace: &Workspace, asset: &str, flags: &str) -> [f64; 2] {
    let script = format!(
        r#"duration(8); place(load("{asset}")).fit(100); camera().position(orbit([0, 70, 0], 115, 8)).look_at([0, 20, 0]);"#
    );
    fs::write(workspace.path("view.rhai"), script).unwrap();
    ["albedo", "shaded"].map(|view| {
        let arguments = format!("bench view.rhai --frames 6 --view {view} {flags} --json -");
        workspace.json(&arguments)["frame_ms"]["mean"].as_f64().unwrap()
    })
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

fn fields(workspace: &Workspace, mesh: &str) {
    let seconds = [129, 257, 513, 1025].map(|side| {
        seconds_for(workspace, &format!("pack {mesh} --as sdf --resolution {side} -o field{side}.reel"))
    });
    let growth = [1, 2, 3].map(|step| seconds[step] / seconds[step - 1]);
    println!("baking at 129, 257, 513 and 1025: {seconds:.2?} s");
    println!("each takes {growth:.1?} times the last; the surface grows 4 times, and the volume 8");
    workspace.run(&format!("pack {mesh} --as voxels --resolution 513 -o voxels.reel"));
    print_ratio(
        "a field against voxels at 513",
        frame_times(workspace, "field513.reel", ""),
        frame_times(workspace, "voxels.reel", ""),
    );
}

fn layers(workspace: &Workspace) {
    workspace.run("generate terrain -o terrain.reel");
    workspace.run("unpack terrain.reel -o terrain.npy");
    let seconds = seconds_for(workspace, "pack terrain.npy -o opaque.reel");
    println!(
        "packing the terrain from .npy: {seconds:.2} s, {:.0} million cells a second",
        TERRAIN_CELLS / seconds / 1e6
    );
    print_ratio(
        "the terrain against a dense grid",
        frame_times(workspace, "terrain.reel", ""),
        frame_times(workspace, "terrain.reel", "--layout grid"),
    );
}

fn meshes(workspace: &Workspace) {
    workspace.run("generate vase --resolution 32 -o vase.reel");
    let samples = workspace.json("info vase.reel --json")["raw_color_bytes"].as_f64().unwrap() / 3.0;
    fs::write(workspace.path("load.rhai"), r#"load("vase.reel");"#).unwrap();
    let seconds = (0..3).map(|_| seconds_for(workspace, "check load.rhai")).fold(f64::MAX, f64::min);
    println!(
        "decoding {:.1} million colour samples: {seconds:.2} s, {:.0} million a second",
        samples / 1e6,
        samples / seconds / 1e6
    );
    let [albedo, live] = frame_times(workspace, "vase.reel", "");
    println!("the vase: {albedo:.1} ms in albedo, {live:.1} ms in live");
}

fn main() {
    let workspace = Workspace::new();
    workspace.run("generate vase --resolution 1 -o plain.reel");
    workspace.run("unpack plain.reel -o mesh.ply");
    let mesh = support::arguments().first().map(|path| {
        let name = Path::new("mesh").with_extension(Path::new(&path).extension().unwrap());
        fs::copy(path, workspace.path(&name)).unwrap();
        name.display().to_string()
    });
    fields(&workspace, mesh.as_deref().unwrap_or("mesh.ply"));
    layers(&workspace);
    meshes(&workspace);
}
