//! Tests that the coder loses nothing, survives any bytes, and still reads what earlier releases wrote.

use glam::{IVec3, UVec3};
use proptest::{prelude::*, sample::select};

use super::{FREE_ITEMS, ITEMS_PER_BYTE, Shape, Walk, decode, encode, range::Decoder};
use crate::{
    asset::Asset,
    codec::hyper::{Effort, HyperOctree},
    geometry::{MAX_SIDE, Paint, Voxel, cells_of},
    testing::{asset, cells, random_frame, seeded, voxel},
};

const EFFORTS: [Effort; 2] = [Effort::Thorough, Effort::Quick];

/// Frames that are new, empty, slightly changed and repeated.
fn random_tree(seed: u64, side: u16, colors: u32, is_dxt1: bool) -> HyperOctree {
    let mut random = fastrand::Rng::with_seed(seed);
    let [first, other] = [(); 2].map(|()| random_frame(&mut random, side, colors));
    let changed = [&first[..], &other[..other.len() / 9]].concat();
    let tree = asset(vec![first.clone(), changed, Vec::new(), other, first]).into_tree();
    if is_dxt1 { tree.with_dxt1(Effort::Quick).0 } else { tree }
}

fn assert_round_trip(tree: &HyperOctree, effort: Effort) -> usize {
    let bytes = encode(tree, effort).unwrap();
    let decoded = decode(&bytes, Shape::of(tree), &tree.materials).unwrap();
    assert!((0..tree.frames.len()).all(|frame| decoded.voxels(frame).eq(tree.voxels(frame))));
    assert_eq!(decoded.item_count(), tree.item_count(), "sharing is lost");
    bytes.len()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn nothing_is_lost(
        seed: u64,
        side in select(&[1, 4, 5, 17, 70, MAX_SIDE as u16][..]),
        colors in select(&[1, 3, 300, 1 << 24][..]),
        is_dxt1: bool,
        effort in select(&EFFORTS[..]),
    ) {
        assert_round_trip(&random_tree(seed, side, colors, is_dxt1), effort);
    }

    #[test]
    fn any_bytes_are_refused_or_give_a_sound_tree(seed: u64, is_dxt1: bool, effort in select(&EFFORTS[..])) {
        let mut random = fastrand::Rng::with_seed(seed);
        let tree = random_tree(seed, random.u16(1..20), 40, is_dxt1);
        let bytes = encode(&tree, effort).unwrap();
        for place in [0, random.usize(..bytes.len()), bytes.len() - 1] {
            let mut damaged = bytes.clone();
            damaged[place] = random.u8(..);
            let Ok(decoded) = decode(&damaged, Shape::of(&tree), &tree.materials) else { continue };
            prop_assert!(decoded.stored_voxels().all(|(paint, _)| usize::from(paint.material) < tree.materials.len()));
            prop_assert!(decoded.gpu_bytes().is_ok());
        }
    }
}

#[test]
fn photographic_colours_and_many_materials_are_not_lost() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut noise = |n: u32| Voxel {
        paint: Paint::from_word(random.u32(..255 << 24)),
        ..voxel([n % 32, n / 32 % 32, n / 1024].map(|part| part as u16), [0; 3])
    };
    let exact = asset(vec![(0..20_000).map(&mut noise).collect()]).into_tree();
    let (lossy, _) = exact.with_dxt1(Effort::Quick);
    for (tree, effort) in [&exact, &lossy].into_iter().flat_map(|tree| EFFORTS.map(|effort| (tree, effort))) {
        assert_eq!(tree.count_colors(super::MAX_INDEXED), super::MAX_INDEXED);
        assert_round_trip(tree, effort);
    }
}

#[test]
fn the_previous_frame_predicts_the_next() {
    let first = random_frame(&mut fastrand::Rng::with_seed(4), 30, 200);
    // Every brick changes, so that no node can be shared.
    let thinned: Vec<Voxel> =
        first.iter().copied().filter(|voxel| voxel.cell.element_sum() % 9 != 0).collect();
    for effort in EFFORTS {
        let bytes = |frames: &[&[Voxel]]| {
            assert_round_trip(&asset(frames.iter().map(|frame| frame.to_vec()).collect()).into_tree(), effort)
        };
        let added = bytes(&[&first, &thinned]) - bytes(&[&first]);
        assert!(2 * added < bytes(&[&thinned]), "{effort:?}: {added}");
    }
}

#[test]
fn a_chunk_cannot_claim_more_than_its_bytes_allow() {
    let tree = random_tree(1, 70, 3, false);
    let bytes = encode(&tree, Effort::Quick).unwrap();
    let decode = |max_items| {
        Walk::new(Decoder::new(&bytes), Shape::of(&tree), tree.materials.len(), None, max_items).frames(5)
    };
    assert!(decode(tree.item_count() as u64).is_ok());
    assert!(decode(tree.item_count() as u64 - 1).err().unwrap().to_string().contains("more than"));
    assert_eq!(super::padded(vec![1], FREE_ITEMS + 2 * ITEMS_PER_BYTE + 1), [1, 0, 0]);
}

/// One of the three frames of each chunk in `v2-chunks.reel`: a shell that swells, beside a solid block that stands still.
fn frozen_frame(frame: u32) -> Vec<Voxel> {
    let voxel_at = |cell: UVec3| {
        let radius = cell.as_ivec3().distance_squared(IVec3::new(9, 8, 9)) as u32;
        let rgb = match cell.x {
            20.. => (cell.y < 9).then_some([200, 40 + 90 * u8::from(cell.z == 5), 40])?,
            _ if (45 + 5 * frame..62 + 5 * frame).contains(&radius) => {
                (cell / 2 * 20).to_array().map(|part| part as u8)
            }
            _ => return None,
        };
        Some(Voxel { cell: cell.as_u16vec3(), paint: Paint { rgb, material: u8::from(cell.y > 12) } })
    };
    cells_of(UVec3::new(30, 18, 19)).filter_map(voxel_at).collect()
}

/// The file has a chunk for each choice of effort, of indexed colours and of DXT1. Never make it again to pass this test.
#[test]
fn a_frozen_version_2_file_still_decodes() {
    let asset = Asset::load("tests/data/v2-chunks.reel".as_ref()).unwrap();
    assert_eq!(asset.sequence().chunk_count(), 8);
    let mut lossy_cells = crc32fast::Hasher::new();
    for frame in 0..24 {
        let (tree, own) = asset.sequence().tree_of(frame).unwrap();
        let (found, expected) = (cells(tree.voxels(own)), cells(frozen_frame(own as u32)));
        assert!(found.keys().eq(expected.keys()) && tree.colors.is_dxt1() == (frame >= 12));
        if tree.colors.is_dxt1() {
            found.values().for_each(|paint| lossy_cells.update(&paint.to_word().to_le_bytes()));
        } else {
            assert_eq!(found, expected);
        }
    }
    assert_eq!(lossy_cells.finalize(), 0x04f0_c025);
}
