//! Tests that files give back what was saved, and that damage to them is caught.

use std::{fs, path::Path};

use proptest::{prelude::*, sample::Index};

use super::{INDEX_START, SMALL_FILE_BYTES, read_whole, unwrap_container, wrap_in_container, wrap_index};
use crate::{
    asset::{Asset, AssetData, Kind},
    codec::{
        Layout,
        hyper::{ColorCoding, Store},
    },
    generate::Generator,
    testing::{asset, cells, long_animation, random_frame, seeded},
};

fn random_asset(seed: u64, side: u16, coding: ColorCoding) -> Asset {
    let mut random = fastrand::Rng::with_seed(seed);
    let colors = random.choice([1, 7, 1 << 24]).unwrap();
    let first = random_frame(&mut random, side, colors);
    asset(vec![first.clone(), Vec::new(), random_frame(&mut random, side, colors), first]).in_colors(coding)
}

fn read(file: &[u8]) -> anyhow::Result<AssetData> {
    Ok(super::read(Store::Memory(file.into()))?.0)
}

fn coding() -> impl Strategy<Value = ColorCoding> {
    prop_oneof![Just(ColorCoding::Exact), Just(ColorCoding::Dxt1)]
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn a_reel_gives_back_the_same_voxels_and_then_the_same_bytes(seed: u64, side in 1..200u16, coding in coding()) {
        let original = random_asset(seed, side, coding);
        let bytes = original.to_reel().unwrap();
        let read = Asset::from_reel("read".into(), &bytes).unwrap();
        for frame in 0..4 {
            prop_assert_eq!(cells(read.voxels().voxels(frame)), cells(original.voxels().voxels(frame)));
        }
        prop_assert_eq!(read.to_reel().unwrap(), bytes);
    }

    #[test]
    fn any_cut_or_flip_of_a_file_is_refused(seed: u64) {
        let bytes = random_asset(seed, 4, ColorCoding::Exact).to_reel().unwrap();
        for index in 0..bytes.len() {
            let mut flipped = bytes.clone();
            flipped[index] ^= 1 << (index % 8);
            prop_assert!(read(&flipped).is_err() && read(&bytes[..index]).is_err());
        }
    }

    #[test]
    fn damage_to_version_1_under_a_good_checksum_is_refused_or_harmless(
        name in prop_oneof![Just("v1-exact.reel"), Just("v1-dxt1.reel")],
        damages in prop::collection::vec(any::<(Index, u8, Index)>(), 150),
    ) {
        let (_, payload) = unwrap_container(&fs::read(Path::new("tests/data").join(name)).unwrap()).unwrap();
        for (place, value, cut) in damages {
            prop_assert!(read(&wrap_in_container(Kind::Voxels, &payload[..cut.index(payload.len())]).unwrap()).is_err());
            let mut damaged = payload.clone();
            // The counts and the top levels come first, and are hit as often as all the rest.
            *place.get_mut(&mut damaged[..if value % 2 == 0 { 80 } else { payload.len() }]) = value / 2;
            if let Ok(AssetData::Voxels(sequence)) = read(&wrap_in_container(Kind::Voxels, &damaged).unwrap()) {
                let tree = sequence.whole().unwrap();
                prop_assert!(Layout::Hyper.pack(&tree, 1 << 20).is_ok());
                prop_assert!(tree.stored_voxels().all(|(paint, _)| usize::from(paint.material) < tree.materials().len()));
            }
        }
    }
}

#[test]
fn damage_to_the_other_kinds_is_refused_or_harmless() {
    let mut random = fastrand::Rng::with_seed(1);
    for (generator, resolution) in [(Generator::Knot, 32), (Generator::Terrain, 40), (Generator::Vase, 4)] {
        let (kind, payload) =
            unwrap_container(&Asset::generate(generator, Some(resolution)).unwrap().to_reel().unwrap())
                .unwrap();
        let read = |payload: &[u8]| read_whole(kind, &mut crate::codec::ByteReader(&payload[8..]));
        assert!(read(&payload).is_ok());
        for round in 0..300 {
            assert!(read(&payload[..random.usize(8..payload.len())]).is_err());
            let mut damaged = payload.clone();
            damaged[random.usize(8..if round % 2 == 0 { 100 } else { payload.len() })] = random.u8(..);
            if let Ok(data) = read(&damaged) {
                assert!(
                    data.placement().to_cells.is_finite() && data.pack(Layout::Hyper, 1 << 26).is_ok(),
                    "{kind}, round {round}"
                );
            }
        }
    }
}

#[test]
fn a_payload_far_larger_than_its_file_is_refused_but_never_written() {
    let payload = vec![0; 20 << 20];
    let honest = wrap_in_container(Kind::Voxels, &payload).unwrap();
    assert!(unwrap_container(&honest).unwrap().1 == payload);

    let body = zstd::bulk::compress(&payload, 1).unwrap();
    let checksum = crc32fast::hash(&[&honest[..8], &body].concat());
    let bomb = [&honest[..8], &checksum.to_le_bytes(), &body].concat();
    assert!(unwrap_container(&bomb).unwrap_err().to_string().contains("more than a file of its size may"));
}

#[test]
fn damage_to_an_index_under_a_good_checksum_is_refused_or_harmless() {
    let mut random = fastrand::Rng::with_seed(1);
    let file = random_asset(1, 20, ColorCoding::Exact).to_reel().unwrap();
    let (head, body) = file.split_at(INDEX_START as usize);
    let (index, chunks) = body.split_at(u32::from_le_bytes(*head.last_chunk().unwrap()) as usize);
    let with_index = |index: &[u8]| read(&[&wrap_index(index), chunks].concat());
    assert!(with_index(index).is_ok());
    for place in 0..index.len() {
        assert!(with_index(&index[..place]).is_err());
        for value in [0, 0xff, index[place] ^ 1, random.u8(..)] {
            let mut damaged = index.to_vec();
            damaged[place] = value;
            let Ok(AssetData::Voxels(sequence)) = with_index(&damaged) else { continue };
            if let Ok(tree) = sequence.whole() {
                assert_eq!(tree.bounds(), sequence.bounds());
                assert!(Layout::Hyper.pack(&tree, 1 << 20).is_ok());
            }
        }
    }
}

#[test]
fn opening_reads_only_the_index_and_a_damaged_chunk_names_its_frames() {
    let frames = long_animation(112);
    let mut bytes = asset(frames.clone()).to_reel().unwrap();
    assert!(bytes.len() as u64 > SMALL_FILE_BYTES);
    let folder = tempfile::tempdir().unwrap();
    let open = |bytes: &[u8]| {
        let path = folder.path().join("long.reel");
        fs::write(&path, bytes).unwrap();
        Asset::open_reel("long.reel".into(), &path)
    };
    let cut = format!("{:#}", open(&bytes[..bytes.len() - 1]).err().unwrap());
    assert_eq!(cut, "long.reel: the file is cut short: frames 96 to 111 are missing");

    *bytes.last_mut().unwrap() ^= 1;
    let damaged = open(&bytes).unwrap();
    let (tree, frame) = damaged.sequence().tree_of(95).unwrap();
    assert_eq!(cells(tree.voxels(frame)), cells(frames[95].clone()));
    assert!(damaged.gpu_bytes().is_ok());
    for error in [damaged.sequence().tree_of(96).err(), damaged.verify().err(), damaged.to_reel().err()] {
        let message = format!("{:#}", error.unwrap());
        assert!(message.contains("frames 96 to 111") && message.contains("checksum"), "{message}");
    }
}
