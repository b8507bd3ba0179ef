//! Tests of the `pack`, `unpack`, `generate` and `compare` commands.

use std::{collections::HashSet, fmt::Write, path::Path};

use sha2::{Digest, Sha256};

use crate::support::{TestDir, corpus};

fn sorted_cells(dir: &TestDir, asset: &str, frame: usize) -> Vec<[i64; 6]> {
    let mut cells = dir.cells(asset, frame);
    cells.sort_unstable();
    cells
}

/// An OBJ quad, `length` units long, with a different colour at each corner.
fn strip(length: u32) -> String {
    format!("v 0 0 0 1 0 0\nv {length} 0 0 0 1 0\nv {length} 1 1 0 0 1\nv 0 1 1 1 1 1\nf 1 2 3 4\n")
}

/// These files must always stay readable, and must never be regenerated.
#[test]
fn version_1_files_decode_unchanged() {
    let dir = TestDir::new();
    for (name, colors, hash) in
        [("v1-exact.reel", "exact", "33370a7d80e797cd"), ("v1-dxt1.reel", "dxt1", "2d63109db29b7247")]
    {
        let info = dir.copy(&Path::new("tests/data").join(name), name).json(&format!("info {name} --json"));
        assert!(
            info["frames"] == 13 && info["fps"] == 12.5 && info["materials"] == 3 && info["colors"] == colors,
            "{info}"
        );
        let text = (0..13).fold(String::new(), |mut text, frame| {
            write!(text, "{:?}", sorted_cells(&dir, name, frame)).unwrap();
            text
        });
        assert_eq!(&format!("{:x}", Sha256::digest(text))[..16], hash, "{name}");
    }
}

#[test]
fn an_animation_survives_a_round_trip_through_vox_and_reel() {
    let dir = TestDir::new();
    for line in [
        "generate rings --resolution 21 -o a.reel",
        "unpack a.reel -o b.vox",
        "pack b.vox --fps 30 -o c.reel",
        "pack b.vox --fps 30 -o d.reel",
    ] {
        dir.run(line);
    }
    assert_eq!(dir.read("c.reel"), dir.read("d.reel"));
    let [before, after] = ["a", "c"].map(|name| dir.json(&format!("info {name}.reel --json")));
    assert!(
        ["voxels", "size", "materials"].iter().all(|field| before[field] == after[field])
            && after["fps"] == 30.0
    );
    for frame in [0, 7, 17] {
        assert_eq!(sorted_cells(&dir, "a.reel", frame), sorted_cells(&dir, "c.reel", frame));
    }
}

#[test]
fn a_wide_true_colour_sequence_becomes_tiles_of_255_colours() {
    let dir = TestDir::new();
    dir.write("s_2.obj", strip(20)).write("s_10.obj", strip(100)).write("s_11.obj", strip(20));
    dir.run("pack s_10.obj s_11.obj s_2.obj --resolution 601 --colors exact -o s.reel");
    dir.run("unpack s.reel -o s.vox");
    for (frame, length) in [121, 601, 121].into_iter().enumerate() {
        let [exact, reduced] = ["s.reel", "s.vox"].map(|asset| sorted_cells(&dir, asset, frame));
        assert_eq!((exact.last().unwrap()[0] + 1, exact.len()), (length, reduced.len()));
        assert!(
            exact
                .iter()
                .zip(&reduced)
                .all(|(a, b)| a[..3] == b[..3] && (3..6).all(|channel| (a[channel] - b[channel]).abs() < 32))
        );
        assert!(reduced.iter().map(|cell| &cell[3..]).collect::<HashSet<_>>().len() <= 255);
    }
}

#[test]
fn a_script_loads_a_mesh_as_pack_does() {
    let dir = TestDir::new();
    dir.write("s.obj", strip(2)).run("pack s.obj --resolution 12 --colors exact -o s.reel");
    dir.write("a.rhai", r#"place(load("s.reel"));"#)
        .write("b.rhai", r#"place(load("S.obj", #{ resolution: 12 }));"#);
    let [a, b] =
        ["a", "b"].map(|name| dir.run(&format!("render {name}.rhai --size 32x32 --at 0 --view albedo -o -")));
    assert!(a == b && a.contains(&255));
}

#[test]
fn compare_measures_each_layout_as_it_is_uploaded() {
    let dir = TestDir::new();
    dir.run("generate clock --resolution 16 -o c.reel");
    let report = dir.json("compare c.reel --json");
    for layout in ["hyper", "thesis", "svo", "grid", "grid-dxt"] {
        let uploaded = &dir
            .json(&format!("bench c.reel --layout {layout} --size 8x8 --view albedo --frames 1 --json -"))["gpu_bytes"];
        assert_eq!(
            report["layouts"][layout]["gpu_bytes"].as_u64().unwrap(),
            uploaded.as_u64().unwrap(),
            "{layout}"
        );
    }
    assert_eq!(
        (
            report["psnr"].as_object().unwrap().len(),
            report["layouts"]["svo"]["nodes"].as_array().unwrap().len()
        ),
        (7, 13)
    );
    assert!(String::from_utf8(dir.run("compare c.reel")).unwrap().contains("before reduction"));
}

#[test]
fn limits_and_mistakes_are_explained() {
    let dir = TestDir::new();
    dir.write("s.obj", strip(1)).write("x.reel", "REEL\x03\0\x01\0....");
    assert!(dir.fail("pack s.obj --resolution 16384 -o s.reel", 1).contains("can be up to"));
    assert!(dir.fail("info x.reel", 1).contains("format version 3"));
    dir.fail("pack s.obj -o s.zip", 2);
    dir.fail("pack s.obj --sort rgb -o s.reel", 2);
    assert!(!dir.path("s.reel").exists());
}

#[test]
fn a_scripts_options_keep_strings_intact_and_accept_whole_floats() {
    let dir = TestDir::new();
    dir.write("a.gltf", r#"{ "asset": { "version": "2.0" } }"#).write("v.raw", [1; 8]);
    dir.write("run.rhai", r#"load("a.gltf", #{ animation: "Run.0", resolution: 10.0 });"#);
    assert!(dir.fail("check run.rhai", 1).contains(r#"no animation "Run.0""#));
    dir.write("raw.rhai", r#"load("v.raw", #{ dims: [2.0, 2, 2.0], spacing: [1, 1, 2.5] });"#)
        .run("check raw.rhai");
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn node_skinned_and_morph_animations_move() {
    let folder = corpus("textured");
    let dir = TestDir::new();
    for name in ["CesiumMilkTruck.glb", "Fox.glb", "MorphStressTest/MorphStressTest.gltf"] {
        assert!(
            dir.command("pack --resolution 48 --fps 4 -o a.reel")
                .arg(folder.join(name))
                .output()
                .unwrap()
                .status
                .success(),
            "{name}"
        );
        assert_ne!(sorted_cells(&dir, "a.reel", 0), sorted_cells(&dir, "a.reel", 2), "{name}");
    }
    let error =
        dir.copy(&folder.join("Fox.glb"), "fox.glb").fail("pack fox.glb --animation Fly -o a.reel", 1);
    assert!(error.contains(r#"["Survey", "Walk", "Run"]"#), "{error}");
}
