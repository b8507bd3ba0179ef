//! Tests that compare the voxel layouts with each other, and with the tables of the Hyper Octree thesis.

use super::{Comparison, Layout, Packed};
use crate::{
    asset::Asset,
    choice::Choice,
    generate::Generator,
    geometry::Voxel,
    testing::{asset, corpus, voxel},
};

fn compare(asset: &Asset) -> Comparison {
    Comparison::of(asset.sequence(), || ()).unwrap()
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn the_deer_and_the_horse_reproduce_table_5_4() {
    let folder = corpus("vox/ephtracy");
    for (name, svo, thesis, hyper_bytes) in
        [("deer", [884, 3513], [529, 1632], 2000), ("horse", [1872, 7567], [1064, 3543], 3150)]
    {
        let layouts = compare(&Asset::load(&folder.join(format!("{name}.vox"))).unwrap()).layouts;
        let counts =
            |layout| layouts[&layout].nodes.as_ref().map(|nodes| [nodes[0], nodes.iter().sum()]).unwrap();
        assert_eq!((counts(Layout::Svo), counts(Layout::Thesis)[0]), (svo, thesis[0]), "{name}");
        assert!(counts(Layout::Thesis)[1] <= thesis[1], "{name}");
        assert!(layouts[&Layout::Hyper].gpu_bytes.unwrap() <= hyper_bytes, "{name}");
    }
}

#[test]
fn the_six_scenes_are_the_size_of_the_thesiss_and_hyper_is_twelve_times_smaller() {
    let expected = [
        (128, 11, 183e3),
        (64, 21, 135e3),
        (128, 19, 142e3),
        (128, 18, 133e3),
        (64, 15, 249e3),
        (64, 13, 28e3),
    ];
    let mut product = 1.0;
    for ((name, generator), (side, frames, voxels)) in Generator::by_name().zip(expected) {
        let asset = Asset::generate(generator, None).unwrap();
        let tree = asset.voxels();
        assert_eq!((tree.bounds().size().max_element(), tree.frames().len()), (side, frames), "{name}");
        assert!((tree.frames()[0].voxels as f64 / voxels - 1.0).abs() < 0.05, "{name}");
        assert!((32..=255).contains(&tree.count_colors(256)), "{name}");
        let Comparison { layouts, psnr, order, .. } = compare(&asset);
        assert!(psnr[&order] >= 38.0 && psnr.values().all(|&other| other <= psnr[&order]), "{name}");
        let [hyper, thesis] =
            [Layout::Hyper, Layout::Thesis].map(|layout| layouts[&layout].gpu_bytes.unwrap() as f64);
        product *= thesis / hyper;
    }
    assert!(product.powf(1.0 / 6.0) >= 12.0);
}

#[test]
fn thesis_reuses_the_previous_frame_and_no_earlier_one() {
    let frame = |red| vec![voxel([0; 3], [red, 0, 0]), voxel([3; 3], [red, 0, 0])];
    let tree = asset(vec![frame(0), frame(0), frame(255), frame(0)]).into_tree();
    assert_eq!(Layout::Thesis.pack(&tree, Packed::MAX_BYTES).unwrap().frame_lengths(), [5, 1, 5, 5]);
}

#[test]
fn too_many_blocks_for_a_descriptor_are_refused() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<Voxel> = (0..70_000u32)
        .map(|n| {
            voxel([n % 64, n / 64 % 64, n / 4096].map(|part| part as u16), [(); 3].map(|()| random.u8(..)))
        })
        .collect();
    let mut tree = asset(vec![noise]).into_tree();
    tree.sort = "vsh".parse().unwrap();
    assert!(
        Layout::GridDxt
            .pack(&tree, Packed::MAX_BYTES)
            .err()
            .unwrap()
            .to_string()
            .contains("can tell 4095 apart")
    );
}
