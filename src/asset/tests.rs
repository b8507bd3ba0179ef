use std::{fs, path::Path};

use proptest::{prelude::*, sample::Index};

use super::{Asset, AssetData, Kind, LoadOptions, reel};
use crate::{
    codec::{
        Layout,
        hyper::{ColorCoding, Store},
    },
    generate::Generator,
    testing::{asset, cells, corpus, random_frame, seeded, voxel},
};

fn random_asset(seed: u64, side: u16, coding: ColorCoding) -> Asset {
    let mut random = fastrand::Rng::with_seed(seed);
    let colors = random.choice([1, 7, 1 << 24]).unwrap();
    let first = random_frame(&mut random, side, colors);
    asset(vec![first.clone(), Vec::new(), random_frame(&mut random, side, colors), first]).in_colors(coding)
}

fn read(file: &[u8]) -> anyhow::Result<AssetData> {
    Ok(reel::read(Store::Memory(file.into()))?.0)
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
        let (_, payload) = reel::unwrap_container(&fs::read(Path::new("tests/data").join(name)).unwrap()).unwrap();
        for (place, value, cut) in damages {
            prop_assert!(read(&reel::wrap_in_container(Kind::Voxels, &payload[..cut.index(payload.len())]).unwrap()).is_err());
            let mut damaged = payload.clone();
            // The counts and the top levels come first, and are hit as often as all the rest.
            *place.get_mut(&mut damaged[..if value % 2 == 0 { 80 } else { payload.len() }]) = value / 2;
            if let Ok(AssetData::Voxels(sequence)) = read(&reel::wrap_in_container(Kind::Voxels, &damaged).unwrap()) {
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
            reel::unwrap_container(&Asset::generate(generator, Some(resolution)).unwrap().to_reel().unwrap())
                .unwrap();
        let read = |payload: &[u8]| reel::read_whole(kind, &mut crate::codec::ByteReader(&payload[8..]));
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
    let honest = reel::wrap_in_container(Kind::Voxels, &payload).unwrap();
    assert!(reel::unwrap_container(&honest).unwrap().1 == payload);

    let body = zstd::bulk::compress(&payload, 1).unwrap();
    let checksum = crc32fast::hash(&[&honest[..8], &body].concat());
    let bomb = [&honest[..8], &checksum.to_le_bytes(), &body].concat();
    assert!(
        reel::unwrap_container(&bomb).unwrap_err().to_string().contains("more than a file of its size may")
    );
}

#[test]
fn auto_keeps_a_palette_exact_and_halves_true_colour() {
    let sheet = |colors: u16| {
        let color = |x: u16, y: u16| [x, y, (x + y) / 2].map(|part| (part % colors) as u8);
        asset(vec![(0..256).flat_map(|x| (0..256).map(move |y| voxel([x, y, 0], color(x, y)))).collect()])
    };
    assert_eq!(sheet(8).in_colors(ColorCoding::Auto).sequence().psnr, None);
    let gradient = sheet(256).in_colors(ColorCoding::Auto);
    assert!(gradient.sequence().psnr.unwrap() > 40.0);
    assert!(2 * gradient.gpu_bytes().unwrap() < sheet(256).gpu_bytes().unwrap());
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn dxt1_gives_38_decibels_on_textured_meshes_in_less_memory() {
    let folder = corpus("textured");
    let spot = LoadOptions { texture: Some(folder.join("spot/spot_texture.png")), ..LoadOptions::default() };
    let fox = LoadOptions { animation: Some("run".into()), ..LoadOptions::default() };
    for (name, options) in
        [("spot/spot_triangulated.obj", spot), ("Fox.glb", fox), ("fuze/fuze.obj", LoadOptions::default())]
    {
        let asset = Asset::load_with(&[folder.join(name)], &options).unwrap().in_colors(ColorCoding::Auto);
        assert!(asset.sequence().psnr.unwrap() >= 38.0 && asset.sequence().has_dxt1(), "{name}");
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn reels_are_four_times_smaller_than_zstd_of_their_vox_files() {
    let folder = corpus("vox");
    let list = |folder: &Path| {
        fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()).collect::<Vec<_>>()
    };
    let large = list(&folder)
        .into_iter()
        .flat_map(|author| list(&author))
        .filter(|file| file.metadata().unwrap().len() > 10_000);
    let ratio = |file: std::path::PathBuf| {
        let reel = Asset::load(&file).ok()?.to_reel().unwrap();
        Some(zstd::bulk::compress(&fs::read(file).unwrap(), 19).unwrap().len() as f64 / reel.len() as f64)
    };
    let logs: Vec<f64> = large.filter_map(ratio).map(f64::ln).collect();
    let mean = (logs.iter().sum::<f64>() / logs.len() as f64).exp();
    println!("{mean:.2} times smaller over {} files", logs.len());
    assert!(mean >= 4.0 && logs.len() > 20, "{mean}");
}
