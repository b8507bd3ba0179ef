use std::{fs, path::Path};

use super::{Asset, LoadOptions};
use crate::{
    codec::hyper::ColorCoding,
    testing::{asset, corpus, voxel},
};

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
fn dxt1_gives_38_decibels_on_textured_meshes_and_auto_takes_it_where_it_is_smaller() {
    let folder = corpus("textured");
    let spot = LoadOptions { texture: Some(folder.join("spot/spot_texture.png")), ..LoadOptions::default() };
    let fox = LoadOptions { animation: Some("run".into()), ..LoadOptions::default() };
    // The Fox's colours are mostly flat, and those take less room exactly.
    for (name, options, is_smaller) in [
        ("spot/spot_triangulated.obj", spot, true),
        ("Fox.glb", fox, false),
        ("fuze/fuze.obj", LoadOptions::default(), true),
    ] {
        let [exact, lossy, auto] = [ColorCoding::Exact, ColorCoding::Dxt1, ColorCoding::Auto]
            .map(|coding| Asset::load_with(&[folder.join(name)], &options).unwrap().in_colors(coding));
        assert!(lossy.sequence().psnr.unwrap() >= 38.0, "{name}");
        assert_eq!(lossy.gpu_bytes().unwrap() < exact.gpu_bytes().unwrap(), is_smaller, "{name}");
        assert_eq!(auto.sequence().has_dxt1(), is_smaller, "{name}");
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
