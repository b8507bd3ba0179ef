//! Tests that the Hyper Octree loses nothing, and that it shares equal and mirrored subtrees.

use glam::{U16Vec3, UVec3};
use proptest::{prelude::*, sample::select};

use super::{Coloring, Effort, Sequence, gpu_layout};
use crate::{
    codec::{Layout, Packed},
    geometry::{MAX_SIDE, Voxel},
    testing::{asset, cells, clip, random_frame, seeded, voxel},
};

fn words_of(frames: Vec<Vec<Voxel>>) -> Packed {
    Layout::Hyper.pack(&asset(frames).into_tree().unshifted(), Packed::MAX_BYTES).unwrap()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn nothing_is_lost_in_the_tree_or_its_words(
        seed: u64,
        side in select(&[1, 3, 4, 5, 17, 64, 300, MAX_SIDE as u16][..]),
        colors in select(&[1, 2, 3, 40, 256, 1 << 24][..]),
    ) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut frames: Vec<_> = (0..random.usize(1..4)).map(|_| random_frame(&mut random, side, colors)).collect();
        frames.insert(random.usize(..=frames.len()), Vec::new());
        let tree = asset(frames.clone()).into_tree();
        let packed = Layout::Hyper.pack(&tree, Packed::MAX_BYTES).unwrap();
        for (frame, voxels) in frames.into_iter().enumerate() {
            let expected = cells(voxels);
            prop_assert_eq!(&cells(tree.voxels(frame)), &expected);
            prop_assert_eq!(tree.frames()[frame].voxels, expected.len() as u64);
            let neighbours = expected.keys().map(|&[x, y, z]| [x ^ 1, y, z ^ 2]);
            for cell in expected.keys().copied().chain(neighbours) {
                let found = gpu_layout::sample(&packed, frame, U16Vec3::from(cell).as_uvec3());
                prop_assert_eq!(found.map(|sample| sample.paint), expected.get(&cell).copied());
            }
        }
    }
}

#[test]
fn a_frame_that_comes_back_later_costs_nothing() {
    let mut random = fastrand::Rng::with_seed(2);
    let [a, b, c] = [(); 3].map(|()| random_frame(&mut random, 60, 9));
    let once = words_of(vec![a.clone(), b.clone(), c.clone()]);
    let again = words_of(vec![a.clone(), b, c, a]);
    assert_eq!(once.words, again.words);
    assert_eq!(again.frames[3].root, again.frames[0].root);
}

#[test]
fn a_copy_within_a_frame_costs_one_pointer() {
    let model = random_frame(&mut fastrand::Rng::with_seed(3), 16, 9);
    let at = |x| model.iter().map(move |voxel| Voxel { cell: voxel.cell + U16Vec3::X * x, ..*voxel });
    let one = words_of(vec![at(32).collect()]);
    let two = words_of(vec![at(32).chain(at(0)).collect()]);
    assert_eq!(two.words.len(), one.words.len() + 1);
}

#[test]
fn boxes_are_tight() {
    let tree = asset(vec![
        vec![voxel([5, 9, 70], [0; 3])],
        vec![voxel([6, 2, 3], [0; 3]), voxel([8, 2, 3], [0; 3])],
    ])
    .into_tree();
    assert_eq!(tree.frames()[1].bounds.size(), UVec3::new(3, 1, 1));
    assert_eq!((tree.bounds().min, tree.bounds().max), (UVec3::new(5, 2, 3), UVec3::new(9, 10, 71)));
}

#[test]
fn a_clip_with_no_voxels_is_refused() {
    assert!(Sequence::encode(&clip(vec![Vec::new()]), Coloring::EXACT, || ()).is_err());
}

#[test]
fn a_layout_that_cannot_fit_says_so_before_it_allocates() {
    let tree = asset(vec![vec![voxel([0; 3], [0; 3]), voxel([16_000; 3], [0; 3])]]).into_tree();
    let error = Layout::Grid.pack(&tree, 1 << 27).err().unwrap().to_string();
    assert!(error.contains("TiB") && error.contains("128.00 MiB"), "{error}");
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn dxt1_keeps_cells_and_materials_and_reports_its_true_error(seed: u64, colors in select(&[1, 3, 1 << 24][..]), is_quick: bool) {
        let tree = asset(vec![random_frame(&mut fastrand::Rng::with_seed(seed), 20, colors); 2]).into_tree();
        let (lossy, reported) = tree.with_dxt1(if is_quick { Effort::Quick } else { Effort::Thorough });
        let packed = Layout::Hyper.pack(&lossy, Packed::MAX_BYTES).unwrap();
        let mut error = 0.0;
        for (exact, decoded) in tree.voxels(1).zip(lossy.voxels(1)) {
            prop_assert_eq!((exact.cell, exact.paint.material), (decoded.cell, decoded.paint.material));
            prop_assert_eq!(gpu_layout::sample(&packed, 1, exact.cell.as_uvec3()).unwrap().paint, decoded.paint);
            error += (0..3).map(|c| f64::from(exact.paint.rgb[c].abs_diff(decoded.paint.rgb[c])).powi(2)).sum::<f64>();
        }
        prop_assert_eq!(2.0 * error, reported);
    }
}

#[test]
fn a_mirror_image_costs_one_pointer() {
    let model = random_frame(&mut fastrand::Rng::with_seed(5), 16, 9);
    let at = |place: fn(U16Vec3) -> U16Vec3| {
        model.iter().map(move |voxel| Voxel { cell: place(voxel.cell), ..*voxel })
    };
    let original = || at(|cell| cell + 32);
    let both = original().chain(at(|cell| U16Vec3::new(15 - cell.x, cell.y, 15 - cell.z)));
    assert_eq!(
        words_of(vec![both.collect()]).words.len(),
        words_of(vec![original().collect()]).words.len() + 1
    );
}
