//! Encoding speed, and how it grows with the number of frames: `cargo bench --bench encoding`.
//!
//! The time is that of a whole `voxreel info` on a `.vox` file, which reads it, builds the tree and packs it for the GPU.
//! The model is a ball of random colours, so that no two bricks are equal, which is the slowest case.

use std::{fs, process::Command, time::Instant};

const SIDE: u8 = 64;

fn chunk(id: &[u8], content: &[u8], children: &[u8]) -> Vec<u8> {
    [id, &(content.len() as u32).to_le_bytes(), &(children.len() as u32).to_le_bytes(), content, children]
        .concat()
}

/// Returns the bytes of a `.vox` file with that many frames, and the number of voxels in all of them.
fn animation(frames: usize) -> (Vec<u8>, usize) {
    let mut random = fastrand::Rng::with_seed(1);
    let cells = (0..SIDE).flat_map(|x| (0..SIDE).flat_map(move |y| (0..SIDE).map(move |z| [x, y, z])));
    let ball: Vec<_> = cells
        .filter(|cell| cell.iter().map(|&part| i32::from(part.abs_diff(SIDE / 2)).pow(2)).sum::<i32>() < 1024)
        .collect();
    let model = |_| {
        let voxels = ball.iter().flat_map(|&[x, y, z]| [x, y, z, random.u8(1..)]);
        let list: Vec<u8> = (ball.len() as u32).to_le_bytes().into_iter().chain(voxels).collect();
        [chunk(b"SIZE", &u32::from(SIDE).to_le_bytes().repeat(3), &[]), chunk(b"XYZI", &list, &[])].concat()
    };
    let models: Vec<u8> = (0..frames).flat_map(model).collect();
    ([&b"VOX \x96\0\0\0"[..], &chunk(b"MAIN", &[], &models)].concat(), frames * ball.len())
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ball.vox");
    let [few, many] = [20, 200].map(|frames| {
        let (file, voxels) = animation(frames);
        fs::write(&path, file).unwrap();
        let run = |_| {
            let started = Instant::now();
            assert!(
                Command::new(env!("CARGO_BIN_EXE_voxreel"))
                    .arg("info")
                    .arg(&path)
                    .output()
                    .unwrap()
                    .status
                    .success()
            );
            started.elapsed().as_secs_f64()
        };
        let seconds = (0..3).map(run).fold(f64::MAX, f64::min);
        println!(
            "{frames:4} frames: {seconds:.3} s, {:.1} million voxels a second",
            voxels as f64 / seconds / 1e6
        );
        seconds
    });
    println!("ten times the frames take {:.1} times as long", many / few);
}
