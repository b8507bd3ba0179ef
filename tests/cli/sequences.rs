//! Tests of point clouds and volumes over time, from the command line and from scripts.

use crate::{kinds::BOX, support::TestDir};

fn cloud(points: &[&str]) -> String {
    let properties = "property float x\nproperty float y\nproperty float z\n";
    format!(
        "ply\nformat ascii 1.0\nelement vertex {}\n{properties}end_header\n{}",
        points.len(),
        points.join("\n")
    )
}

fn positions(dir: &TestDir, frame: usize) -> Vec<Vec<i64>> {
    let mut cells: Vec<_> = dir.cells("a.reel", frame).iter().map(|cell| cell[..3].to_vec()).collect();
    cells.sort();
    cells
}

#[test]
fn a_folder_a_pattern_and_a_list_give_the_frames_in_numerical_order() {
    let dir = TestDir::new();
    dir.write("c/p_9.ply", cloud(&["5 5 5"]))
        .write("c/p_10.ply", cloud(&[]))
        .write("c/p_11.ply", cloud(&["6 7 8"]));
    for input in ["c", "c/p_%d.ply", "c/p_10.ply c/p_11.ply c/p_9.ply"] {
        dir.run(&format!("pack {input} --up z -o a.reel"));
        let frames = [0, 1, 2].map(|frame| positions(&dir, frame));
        assert_eq!(frames, [vec![vec![0, 0, 2]], vec![], vec![vec![1, 3, 0]]], "{input}");
    }
}

#[test]
fn a_still_volume_is_layers_unless_voxels_are_asked_for() {
    let dir = TestDir::new();
    let nrrd = |sizes| format!("NRRD0004\ntype: uchar\nsizes: {sizes}\nencoding: raw\n\n0123456789abcdef");
    dir.write("still.nrrd", nrrd("4 2 2"))
        .write("one.nrrd", nrrd("4 2 2 1"))
        .write("two.nrrd", nrrd("2 2 2 2"));
    for (line, kind, frames) in [
        ("still.nrrd", "layers", 1),
        ("one.nrrd", "layers", 1),
        ("still.nrrd --as voxels --threshold -1", "voxels", 1),
        ("two.nrrd", "voxels", 2),
        ("still.nrrd still.nrrd one.nrrd", "voxels", 3),
    ] {
        dir.run(&format!("pack {line} -o a.reel"));
        let info = dir.json("info a.reel --json");
        assert!(info["kind"] == kind && info["frames"] == frames, "{line}: {info}");
    }
    dir.write("c.ply", cloud(&["0 0 0"])).write("box.obj", BOX);
    for (line, cause) in [
        ("still.nrrd --threshold 1", "--as voxels"),
        ("two.nrrd --as layers", "only voxels are animated"),
        ("two.nrrd --spacing 1x1x2", "--as layers"),
        ("two.nrrd --resolution 8", "only for meshes and point clouds"),
        ("two.nrrd --grid density", "only for OpenVDB"),
        ("c.ply --as sdf", "no faces"),
        ("c.ply --threshold 1", "--threshold is only"),
        ("box.obj --levels 4", "only for dense volumes"),
    ] {
        let error = dir.fail(&format!("pack {line} -o x.reel"), 1);
        assert!(error.contains(cause), "{line}: {error}");
    }
}

#[test]
fn up_turns_a_mesh() {
    let dir = TestDir::new();
    dir.write("z.obj", "v 0 0 0\nv 4 0 0\nv 0 1 2\nf 1 2 3\n")
        .write("y.obj", "v 0 0 0\nv 4 0 0\nv 0 2 -1\nf 1 2 3\n");
    let [turned, upright] = ["z.obj --up z", "y.obj"].map(|line| {
        dir.run(&format!("pack {line} --resolution 8 -o a.reel"));
        positions(&dir, 0)
    });
    assert_eq!(turned, upright);
}
