//! Imports the corpus's `.vox` files, and compares them with the results of other parsers.

use std::fs;

use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

use crate::support::{TestDir, corpus};

/// Returns the hash of a frame in the file's own Z-up axes, and the frame's minimum corner. The hashed positions
/// are relative to that corner.
fn fingerprint(cells: &[[i64; 6]]) -> (String, [i64; 3]) {
    let mut cells: Vec<_> = cells.iter().map(|&[x, y, z, r, g, b]| [x, -z, y, r, g, b]).collect();
    cells.sort_unstable();
    let corner = [0, 1, 2].map(|axis| cells.iter().map(|cell| cell[axis]).min().unwrap_or(0));
    let mut hash = Sha256::new();
    for [x, y, z, r, g, b] in cells {
        hash.update(format!("{} {} {} {r} {g} {b}\n", x - corner[0], y - corner[1], z - corner[2]));
    }
    (format!("{:x}", hash.finalize())[..16].into(), corner)
}

#[track_caller]
fn assert_frames(dir: &TestDir, asset: &str, name: &str, frames: &[Value]) {
    assert_eq!(dir.json(&format!("info {asset} --json"))["frames"], frames.len(), "{name}");
    let mut first_shift = None;
    for (frame, expected) in frames.iter().enumerate() {
        let cells = dir.cells(asset, frame);
        assert_eq!(expected["cells"], cells.len(), "{name}, frame {frame}");
        if !cells.is_empty() {
            let (hash, corner) = fingerprint(&cells);
            assert!(
                expected["hash"] == hash || expected["hash_if_other_instance_wins"] == hash,
                "{name}, frame {frame}"
            );
            let shift = [0, 1, 2].map(|axis| corner[axis] - expected["world_min"][axis].as_i64().unwrap());
            let first = *first_shift.get_or_insert(shift);
            assert!(
                (0..3).all(|axis| (shift[axis] - first[axis]).abs() <= 1),
                "{name} has moved in frame {frame}"
            );
        }
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn every_file_matches_its_answer_or_is_refused() {
    let folder = corpus("vox");
    let answers: Map<String, Value> =
        serde_json::from_slice(&fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let dir = TestDir::new();
    for (name, answer) in &answers {
        dir.copy(&folder.join(name), "model.vox");
        match answer["frames"].as_array() {
            Some(frames) if frames.iter().any(|frame| frame["cells"] != 0) => {
                assert_frames(&dir, "model.vox", name, frames)
            }
            _ => assert!(dir.fail("info model.vox", 1).starts_with("error: model.vox: "), "{name}"),
        }
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn a_numbered_sequence_plays_in_order_with_its_empty_frames() {
    let folder = corpus("vox/pixvoxel");
    let dir = TestDir::new();
    let names: Vec<_> = (0..12).map(|frame| format!("Cannon_Attack_{frame}.vox")).collect();
    for name in &names {
        dir.copy(&folder.join(name), &format!("shot/{name}"));
    }
    let alone = dir.json("info shot/Cannon_Attack_9.vox --json")["voxels"][0].clone();
    for input in ["shot", "shot/Cannon_Attack_%d.vox"] {
        let voxels = &dir.json(&format!("info {input} --json"))["voxels"];
        assert_eq!((voxels.as_array().unwrap().len(), &voxels[9]), (12, &alone));
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn every_damaged_file_is_refused() {
    let folder = corpus("vox-damaged");
    let dir = TestDir::new();
    let files = fs::read_dir(folder).unwrap().collect::<Vec<_>>();
    assert!(!files.is_empty());
    for file in files {
        let error = dir.copy(&file.unwrap().path(), "bad.vox").fail("info bad.vox", 1);
        assert!(error.starts_with("error: bad.vox: ") && error.len() > 40, "{error}");
    }
}
