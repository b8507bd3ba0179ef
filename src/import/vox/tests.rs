//! Tests of the `.vox` importer, on files that are assembled chunk by chunk.

use anyhow::Result;
use proptest::prelude::*;

use super::{VoxFile, chunks::chunk_header};
use crate::{
    geometry::{Clip, Material},
    testing::{cells, seeded},
};

fn words(values: &[i32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn dict(pairs: &[(&str, &str)]) -> Vec<u8> {
    let texts = pairs.iter().flat_map(|&(key, value)| [key, value]);
    let texts = texts.flat_map(|text| [words(&[text.len() as i32]), text.into()].concat());
    words(&[pairs.len() as i32]).into_iter().chain(texts).collect()
}

fn chunk(id: &str, parts: &[Vec<u8>]) -> Vec<u8> {
    [chunk_header(id.as_bytes(), parts.concat().len(), 0), parts.concat()].concat()
}

fn model(size: [i32; 3], voxels: &[[u8; 4]]) -> Vec<u8> {
    [chunk("SIZE", &[words(&size)]), chunk("XYZI", &[words(&[voxels.len() as i32]), voxels.concat()])]
        .concat()
}

fn transform(id: i32, child: i32, keys: &[&[(&str, &str)]]) -> Vec<u8> {
    let keys_bytes = keys.iter().flat_map(|key| dict(key)).collect();
    chunk("nTRN", &[words(&[id, 0, child, -1, 0, keys.len() as i32]), keys_bytes])
}

fn shape(id: i32, model: i32) -> Vec<u8> {
    chunk("nSHP", &[words(&[id, 0, 1, model, 0])])
}

fn file(chunks: &[Vec<u8>]) -> Vec<u8> {
    [b"VOX ".into(), words(&[150]), chunk_header(b"MAIN", 0, chunks.concat().len()), chunks.concat()].concat()
}

fn read(bytes: &[u8]) -> Result<Clip> {
    super::clip(vec![VoxFile::parse(bytes)?])
}

fn error_message(chunks: &[Vec<u8>]) -> String {
    format!("{:#}", read(&file(chunks)).err().expect("it is refused"))
}

fn moving_scene() -> Vec<u8> {
    file(&[
        model([2, 2, 2], &[[0, 0, 0, 1], [1, 1, 1, 2]]),
        transform(0, 1, &[&[("_f", "0"), ("_r", "17")], &[("_f", "4"), ("_t", "8 0 0")]]),
        shape(1, 0),
        chunk(
            "MATL",
            &[
                words(&[2]),
                dict(&[("_type", "_metal"), ("_metal", "0.75"), ("_rough", "0,25"), ("_emit", "1")]),
            ],
        ),
    ])
}

#[test]
fn z_up_becomes_y_up_without_a_mirror() {
    let clip =
        read(&file(&[model([2, 2, 2], &[[0, 0, 0, 1], [1, 0, 0, 2], [0, 1, 0, 3], [0, 0, 1, 4]])])).unwrap();
    let placed: Vec<_> = (clip.voxels)(0, 0).unwrap().iter().map(|voxel| voxel.cell.as_ivec3()).collect();
    let steps = [1, 2, 3].map(|index| (placed[index] - placed[0]).to_array());
    assert_eq!(steps, [[1, 0, 0], [0, 0, -1], [0, 1, 0]]);
}

#[test]
fn translations_are_interpolated_between_keys() {
    let clip = read(&moving_scene()).unwrap();
    let left_edge = |frame| cells((clip.voxels)(frame, 0).unwrap()).first_key_value().unwrap().0[0];
    assert_eq!((0..clip.frame_count).map(left_edge).collect::<Vec<_>>(), [0, 2, 4, 6, 8]);
}

#[test]
fn a_material_takes_only_the_properties_of_its_type() {
    let clip = read(&moving_scene()).unwrap();
    let materials: Vec<_> = (clip.voxels)(0, 0)
        .unwrap()
        .iter()
        .map(|voxel| clip.materials[usize::from(voxel.paint.material)])
        .collect();
    assert_eq!(
        materials,
        [Material::MATTE, Material { metal: 0.75, roughness: 0.25, ior: 1.3, ..Material::MATTE }]
    );
}

#[test]
fn broken_scene_graphs_are_refused_with_their_cause() {
    let one = || model([1, 1, 1], &[[0, 0, 0, 1]]);
    assert!(error_message(&[one(), transform(0, 0, &[&[]])]).contains("cycle"));
    assert!(error_message(&[one(), transform(0, 7, &[&[]])]).contains("node 7, which is missing"));
    assert!(error_message(&[one(), transform(0, 1, &[&[]]), shape(1, 3)]).contains("model 3"));
    assert!(error_message(&[one(), transform(0, 1, &[&[("_r", "0")]]), shape(1, 0)]).contains("rotation"));
    assert!(
        error_message(&[one(), transform(0, 1, &[&[("_f", "99999999")]]), shape(1, 0)])
            .contains("frame number")
    );
}

#[test]
fn a_small_file_cannot_expand_without_limit() {
    let mut chunks = vec![model([1, 1, 1], &[[0, 0, 0, 1]]), shape(60, 0)];
    chunks.extend((0..60).map(|id| chunk("nGRP", &[words(&[id, 0, 2, id + 1, id + 1])])));
    assert!(error_message(&chunks).contains("unfolds"));
}

#[test]
fn every_truncation_is_refused() {
    let bytes = moving_scene();
    for length in 0..bytes.len() {
        assert!(read(&bytes[..length]).is_err(), "cut to {length} bytes");
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn flipped_bytes_give_an_error_or_voxels_within_the_extent(flips in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4)) {
        let mut bytes = moving_scene();
        for (index, value) in flips {
            *index.get_mut(&mut bytes) = value;
        }
        if let Ok(clip) = read(&bytes) {
            for voxel in (0..clip.frame_count).flat_map(|frame| (clip.voxels)(frame, 0).unwrap()) {
                prop_assert!(voxel.cell.as_uvec3().cmplt(clip.extent).all());
                prop_assert!(usize::from(voxel.paint.material) < clip.materials.len());
            }
        }
    }
}
