//! Tests of the OBJ, PLY, STL and glTF importers, with valid, unusual and damaged files.

use std::{fs, path::Path};

use anyhow::Result;
use base64::Engine;
use glam::{Vec3, Vec4};
use proptest::{prelude::*, sample::Index};
use serde_json::json;

use super::Options;
use crate::{
    geometry::{Mesh, WeldedMesh},
    import::voxelise,
    testing::{corpus, seeded},
};

const OPTIONS: Options = Options {
    animation: None,
    fps: 2.0,
    texture: None,
    needs_colors: true,
    up: None,
    on_dependency: &|_| (),
};

/// A concave, L-shaped face of area 3. A triangle fan from its first corner would cover the notch.
const OBJ: &str = "v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nvt 0 0\nvn 0 0 1\nf 1/1/1 2/1/1 3/1/1 4/1/1 5/1/1 -1/1/1\n";
const STL: &str = "solid\nfacet normal nan nan nan\nouter loop\nvertex 0 0 0\nvertex 3 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid\n";
const PLY: &str = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n\
    property uchar red\nproperty uchar green\nproperty uchar blue\nelement face 1\nproperty list uchar int vertex_indices\n\
    end_header\n0 0 0 255 0 0\n3 0 0 255 0 0\n0 2 0 255 0 0\n3 0 1 2\n";

fn parse(name: &str, bytes: impl AsRef<[u8]>) -> Result<Mesh> {
    super::parse(bytes.as_ref(), Path::new(name), &OPTIONS)
}

fn area(mesh: &Mesh) -> f64 {
    let positions = (mesh.pose)(0);
    let corners = mesh
        .triangles
        .iter()
        .map(|triangle| triangle.corners.map(|corner| positions[corner as usize].as_dvec3()));
    corners.map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
}

/// A triangle whose first corner has a morph target, and whose second is skinned to a joint that turns.
fn gltf() -> String {
    let arrays: [(&str, &[f32]); 8] = [
        ("VEC3", &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0]),
        ("VEC3", &[0.0, 0.0, 4.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]),
        ("VEC4", &[0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]),
        ("VEC4", &[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0]),
        ("SCALAR", &[0.0, 1.0]),
        ("VEC4", &[0.0, 0.0, 0.0, 1.0, 0.0, 0.866_025_4, 0.0, 0.5]),
        ("VEC3", &[0.0; 6]),
        ("VEC3", &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 8.0, 0.0, 0.0, 0.0, 0.0, 0.0, 6.0, 0.0, 0.0, 0.0, 0.0, 0.0]),
    ];
    let data =
        |numbers: &[f32]| base64::engine::general_purpose::STANDARD.encode(bytemuck::cast_slice(numbers));
    let width = |kind: &str| kind.strip_prefix("VEC").map_or(1, |width| width.parse().unwrap());
    let each = |make: &dyn Fn(usize, &str, &[f32]) -> serde_json::Value| {
        (0..).zip(arrays).map(|(index, (kind, numbers))| make(index, kind, numbers)).collect::<Vec<_>>()
    };
    let channel =
        |sampler, node, path| json!({ "sampler": sampler, "target": { "node": node, "path": path } });
    json!({
        "asset": { "version": "2.0" },
        "buffers": each(&|_, _, numbers| json!({ "byteLength": 4 * numbers.len(), "uri": format!("data:;base64,{}", data(numbers)) })),
        "bufferViews": each(&|index, _, numbers| json!({ "buffer": index, "byteLength": 4 * numbers.len() })),
        "accessors": each(&|index, kind, numbers| json!({ "bufferView": index, "componentType": 5126, "type": kind, "count": numbers.len() / width(kind) })),
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "JOINTS_0": 2, "WEIGHTS_0": 3 }, "targets": [{ "POSITION": 1 }] }] }],
        "nodes": [{ "mesh": 0, "skin": 0, "translation": [99, 0, 0] }, { "children": [2] }, {}],
        "skins": [{ "joints": [1, 2] }],
        "animations": [{
            "samplers": [{ "input": 4, "output": 4 }, { "input": 4, "output": 5 }, { "input": 4, "output": 7, "interpolation": "CUBICSPLINE" }],
            "channels": [channel(0, 0, "weights"), channel(1, 2, "rotation"), channel(2, 1, "translation")],
        }],
    })
    .to_string()
}

#[test]
fn a_concave_face_keeps_its_area_in_any_text_encoding() {
    let utf16: Vec<u8> = format!("\u{feff}{OBJ}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let unusual = OBJ.replace("v 1 1 0", " v\t1,0 1 \\\n0 # a corner").replace('\n', "\r");
    for bytes in [OBJ.as_bytes(), &utf16, unusual.as_bytes()] {
        assert_eq!(area(&parse("l.OBJ", bytes).unwrap()), 3.0);
    }
}

#[test]
fn an_obj_error_names_its_line() {
    assert!(
        parse("l.obj", OBJ.replace("v 0 2 0", "v 0 two 0"))
            .err()
            .unwrap()
            .to_string()
            .starts_with("line 4: ")
    );
}

#[test]
fn an_obj_index_never_wraps_round() {
    for corner in ["-4", "1/-2", "1/-11", "6148914691236517207", "1/9223372036854775807"] {
        let error = parse("a.obj", format!("v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf {corner} 2/1 -1/-1\n"))
            .err()
            .unwrap();
        assert!(format!("{error:#}").starts_with("line 5: the index"), "{corner}: {error:#}");
    }
}

#[test]
fn an_obj_finds_its_texture_whatever_the_exporter_wrote() {
    let folder = tempfile::tempdir().unwrap();
    image::RgbImage::from_fn(1, 2, |_, y| image::Rgb([255 * y as u8, 0, 0]))
        .save(folder.path().join("red foot.png"))
        .unwrap();
    let library = "newmtl skin\r\nKd 0.5\r\nmap_Kd -s 1 1 1 -clamp on C:\\Art\\Red Foot.PNG\r\n";
    fs::write(folder.path().join("l.mtl"), library).unwrap();
    let text = format!("mtllib\tL.MTL\nusemtl\tskin\n{}", OBJ.replace("vt 0 0", "vt 0.5 0.25"));
    let read = || super::parse(text.as_bytes(), &folder.path().join("l.obj"), &OPTIONS);
    let mesh = read().unwrap();
    assert_eq!(mesh.color(mesh.triangles[0], Vec3::X), Vec4::new(1.0, 0.0, 0.0, 1.0));
    fs::remove_file(folder.path().join("red foot.png")).unwrap();
    assert!(format!("{:#}", read().err().unwrap()).contains("--texture"));
}

#[test]
fn stl_reads_every_solid_and_binary_files_that_say_solid() {
    assert_eq!(area(&parse("a.stl", STL.repeat(2).to_uppercase()).unwrap()), 3.0);
    let facet: [f32; 12] = [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 3.0, 0.0, 0.0, 0.0, 2.0, 0.0];
    let binary =
        [format!("{:80}", "solid ").as_bytes(), &1u32.to_le_bytes(), bytemuck::cast_slice(&facet), &[0; 2]]
            .concat();
    assert_eq!(area(&parse("a.stl", &binary).unwrap()), 3.0);
    assert!(parse("a.stl", &binary[..100]).is_err() && parse("a.stl", STL.replace("endsolid", "")).is_err());
}

#[test]
fn ply_colours_reach_the_voxels_and_an_impossible_header_is_refused() {
    let clip = voxelise::clip(vec![parse("a.ply", PLY.replace('\n', "\r\n")).unwrap()], 6).unwrap();
    assert_eq!(clip.extent.to_array(), [6, 4, 1]);
    let colors: std::collections::HashSet<_> =
        (clip.voxels)(0, 0).unwrap().iter().map(|voxel| voxel.paint.rgb).collect();
    assert_eq!(colors, [[255, 0, 0]].into());
    assert!(
        parse("a.ply", PLY.replace("vertex 3", "vertex 4000000000"))
            .err()
            .unwrap()
            .to_string()
            .contains("claims")
    );
}

#[test]
fn gltf_morphs_then_skins_through_the_hierarchy() {
    let mesh = parse("a.gltf", gltf()).unwrap();
    assert_eq!((mesh.frame_count, (mesh.pose)(0)), (2, vec![Vec3::ZERO, Vec3::X, Vec3::Y]));
    // Halfway, the root has moved 3 for its keys and 1 for its tangent, and the joint has turned 60 degrees.
    let expected = [[4.0, 0.0, 2.0], [4.5, 0.0, -0.866], [4.0, 1.0, 0.0]];
    assert!(
        (mesh.pose)(1)
            .iter()
            .zip(expected)
            .all(|(position, expected)| position.abs_diff_eq(expected.into(), 1e-3))
    );
}

#[test]
fn all_triangles_of_a_gltf_strip_face_the_same_way() {
    let corners: [f32; 12] = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0];
    let data = base64::engine::general_purpose::STANDARD.encode(bytemuck::cast_slice(&corners));
    let file = json!({
        "asset": { "version": "2.0" },
        "buffers": [{ "byteLength": 48, "uri": format!("data:;base64,{data}") }],
        "bufferViews": [{ "buffer": 0, "byteLength": 48 }],
        "accessors": [{ "bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 4 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "mode": 5 }] }],
        "nodes": [{ "mesh": 0 }],
    });
    let (surface, _) = WeldedMesh::of(&parse("strip.gltf", file.to_string()).unwrap()).unwrap();
    assert_eq!([surface.normal(0), surface.normal(1)], [Vec3::Z; 2]);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn corpus_meshes_have_their_triangles_and_area() {
    let folder = corpus("meshes");
    let expectations: serde_json::Map<_, _> =
        serde_json::from_slice(&fs::read(folder.join("expected.json")).unwrap()).unwrap();
    for (name, expected) in expectations {
        let mesh = parse(&name, fs::read(folder.join(&name)).unwrap()).unwrap();
        assert_eq!(expected["tris"], mesh.triangles.len(), "{name}");
        assert!((area(&mesh) / expected["area"].as_f64().unwrap() - 1.0).abs() < 2e-3, "{name}");
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn damaged_files_are_refused_or_voxelise(format in 0..4usize, place: Index, letter in "[0-9 .\n/e-]", keep: Index, is_truncated: bool) {
        let (name, text) = [("a.obj", OBJ.into()), ("a.stl", STL.into()), ("a.ply", PLY.into()), ("a.gltf", gltf())][format].clone();
        let mut bytes = text.into_bytes();
        let digits: Vec<usize> = (0..bytes.len()).filter(|&index| bytes[index].is_ascii_digit()).collect();
        bytes[*place.get(&digits)] = letter.as_bytes()[0];
        bytes.truncate(if is_truncated { keep.index(bytes.len()) } else { usize::MAX });
        if let Ok(clip) = parse(name, bytes).and_then(|mesh| voxelise::clip(vec![mesh], 5)) {
            prop_assert!((clip.voxels)(0, 0).unwrap().iter().all(|voxel| voxel.cell.as_uvec3().cmplt(clip.extent).all()));
        }
    }
}
