//! Checks that files whose headers claim too much data are refused with a reason, under a memory limit.

use std::{io::Write, process::Command};

use crate::support::TestDir;

/// The limit on the process's address space.
const ADDRESS_SPACE_KIB: u32 = 800_000;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A decompression bomb: the NIfTI header of a cube of bytes, followed by two gigabytes of zeros.
fn nifti_bomb(side: u16) -> Vec<u8> {
    let mut header = vec![0; 352];
    let sides = [3, side, side, side].map(u16::to_le_bytes);
    for (at, bytes) in [
        (0, &348u32.to_le_bytes()[..]),
        (40, sides.as_flattened()),
        (70, &[2, 0, 8]),
        (108, &352f32.to_le_bytes()),
        (344, b"n+1"),
    ] {
        header[at..][..bytes.len()].copy_from_slice(bytes);
    }
    [gzip(&header), gzip(&vec![0; 1 << 20]).repeat(2048)].concat()
}

/// A PNG that declares the largest allowed size at 16 bits per channel, but holds no pixel data.
fn largest_png(color: png::ColorType) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 16_384, 16_384);
    encoder.set_color(color);
    encoder.set_depth(png::BitDepth::Sixteen);
    encoder.write_header().unwrap().write_chunk(png::chunk::IDAT, &[]).unwrap();
    file
}

#[test]
fn oversized_headers_are_refused_in_little_memory() {
    let gltf = r#"{ "asset": { "version": "2.0" }, "nodes": [{ "mesh": 0 }],
        "accessors": [{ "componentType": 5126, "type": "VEC3", "count": 80000000 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }] }"#;
    let nrrd = "NRRD0004\ntype: double\nsizes: 1024 1024 1024\nencoding: raw\n\n";
    let ply =
        "ply\nformat binary_little_endian 1.0\nelement vertex 4000000000\nproperty float x\nend_header\n";
    let dir = TestDir::new();
    for (name, bytes, cause) in [
        ("huge.nii.gz", nifti_bomb(30_000), "a side can be from 1 to 16384"),
        ("tiny.nii.gz", nifti_bomb(4), "accounts for only 64"),
        ("small.nii.gz", nifti_bomb(128), "unpacks to more than"),
        ("zeros.gltf", gltf.into(), "has no data"),
        ("empty.nrrd", nrrd.into(), "cut short"),
        ("empty.ply", ply.into(), "more than the file can hold"),
        ("empty.stl", vec![0xff; 84], "claims 4294967295 triangles"),
        ("heights.png", largest_png(png::ColorType::Grayscale), "more pixels than"),
        ("logo.png", largest_png(png::ColorType::Rgba), "not that much memory"),
    ] {
        let function = if name == "logo.png" { "image" } else { "load" };
        dir.write(name, bytes).write("a.rhai", format!("{function}({name:?});"));
        let output = Command::new("sh")
            .args([
                "-c",
                &format!("ulimit -v {ADDRESS_SPACE_KIB}; exec \"$0\" check a.rhai"),
                env!("CARGO_BIN_EXE_voxreel"),
            ])
            .current_dir(dir.path(""))
            // Each thread reserves a stack.
            .env("RAYON_NUM_THREADS", "1")
            .output()
            .unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && stderr.contains(name) && stderr.contains(cause),
            "{name}: {stderr}"
        );
    }
}
