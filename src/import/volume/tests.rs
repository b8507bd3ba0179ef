//! Tests of the volume importers, with the same labels in every format.

use std::{fs, io::Write, path::Path};

use glam::{Mat3, UVec3, Vec3};
use proptest::{prelude::*, sample::Index};
use sha2::{Digest, Sha256};

use super::{Options, read};
use crate::{
    asset::{Asset, AssetData},
    export,
    geometry::{CellBox, Cells, Volume, Z_UP, cells_of},
    import::orientation::Up,
    testing::{corpus, seeded},
};

const SIZE: UVec3 = UVec3::new(4, 3, 2);

fn labels() -> Vec<u16> {
    (0..24).map(|index| index * 100).collect()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn white_is_zero(mut tiff: Vec<u8>) -> Vec<u8> {
    let tag = tiff.windows(9).position(|entry| entry == [6, 1, 3, 0, 1, 0, 0, 0, 1]).unwrap();
    tiff[tag + 8] = 0;
    tiff
}

/// The same labels in each format. `data.raw` is also the data file of the detached headers.
fn files() -> Vec<(&'static str, Vec<u8>)> {
    let [little, big] = [u16::to_le_bytes, u16::to_be_bytes]
        .map(|bytes| labels().into_iter().flat_map(bytes).collect::<Vec<u8>>());
    let text = labels().iter().map(|label| format!("{label}\r\n")).collect::<String>();
    let with = |head: &str, data: &[u8]| [head.as_bytes(), data].concat();
    let mut nifti = vec![0; 352];
    for (at, bytes) in [
        (0, &348u32.to_be_bytes()[..]),
        (40, &[0, 3, 0, 4, 0, 3, 0, 2]),
        (70, &[2, 0, 0, 16]),
        (108, &352f32.to_be_bytes()),
        (344, b"n+1"),
    ] {
        nifti[at..][..bytes.len()].copy_from_slice(bytes);
    }
    let mut npy = Vec::new();
    let mut tiff = std::io::Cursor::new(Vec::new());
    export::npy::write(&mut npy, SIZE, |_| labels()).unwrap();
    let mut pages = tiff::encoder::TiffEncoder::new(&mut tiff).unwrap();
    labels()
        .chunks(12)
        .for_each(|page| pages.write_image::<tiff::encoder::colortype::Gray16>(4, 3, page).unwrap());
    let fortran: Vec<u8> = cells_of(UVec3::new(2, 3, 4))
        .flat_map(|cell| (100.0 * (cell.z + 4 * cell.y + 12 * cell.x) as f32).to_le_bytes())
        .collect();
    let nrrd = "NRRD0004\r\n# A: comment\r\ntype: unsigned short\r\ndimension: 3\r\nsizes: 4 3 2\r\n";
    let meta = "NDims = 3\nDimSize = 4 3 2\nElementType = MET_USHORT\n";
    let vtk = "# vtk DataFile Version 3.0\nBINARY is only a title\n";
    vec![
        ("data.raw", little.clone()),
        ("a.NRRD", with(&format!("{nrrd}endian: big\r\nencoding: gzip\r\n\r\n"), &gzip(&big))),
        ("b.nrrd", with(&format!("{nrrd}encoding: ascii\n\n"), text.as_bytes())),
        ("c.nhdr", with(&format!("{nrrd}encoding: raw\ndata file: DATA.raw\n"), &[])),
        ("d.mhd", with(&format!("{meta}ElementDataFile = data.raw\n"), &[])),
        ("e.mha", with(&format!("{meta}ElementByteOrderMSB = True\nElementDataFile = LOCAL\n"), &big)),
        ("f.nii.gz", gzip(&[nifti, big.clone()].concat())),
        (
            "g.vtk",
            with(
                &format!(
                    "{vtk}BINARY\nDATASET STRUCTURED_POINTS\nDIMENSIONS 5 4 3\nCELL_DATA 24\nSCALARS a unsigned_short 1\n\nLOOKUP_TABLE default\n"
                ),
                &big,
            ),
        ),
        (
            "h.vtk",
            with(
                &format!(
                    "{vtk}ASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 4 3 2\nFIELD g 1\nTIME 1 1 double\n0.5\nCELL_DATA 6\nPOINT_DATA 24\nFIELD f 1\na 1 24 int\n"
                ),
                text.as_bytes(),
            ),
        ),
        (
            "i.gslib",
            with(
                "run 2 (4x3x2)\n2\nX\nfacies\n",
                labels()
                    .iter()
                    .map(|label| format!("7.5 {label}\n"))
                    .collect::<String>()
                    .replace(" 0\n", " -9966699\n")
                    .as_bytes(),
            ),
        ),
        ("j.tif", tiff.get_ref().clone()),
        ("inverted.tiff", white_is_zero(tiff.into_inner())),
        ("k.npy", npy),
        (
            "l.npy",
            [
                &b"\x93NUMPY\x01\0\x3d\0{'descr': '<f4', 'fortran_order': True, 'shape': (2, 3, 4), }"[..],
                &fortran,
            ]
            .concat(),
        ),
    ]
}

fn open(folder: &Path, name: &str, bytes: &[u8], options: &Options) -> anyhow::Result<Volume> {
    fs::write(folder.join(name), bytes).unwrap();
    read(&[folder.join(name)], options, &mut |_| ())
}

fn dense(volume: Volume) -> (UVec3, Vec<u16>) {
    let Cells::Dense(labels) = volume.cells else { panic!("it is a terrain") };
    (volume.size, labels)
}

fn raw(size: [u64; 3]) -> Options {
    Options { dims: Some(size), ..Options::default() }
}

#[test]
fn every_format_gives_the_same_labels_and_is_refused_when_cut_short() {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files() {
        let options = if name == "data.raw" { raw([4, 3, 2]) } else { Options::default() };
        assert!(open(folder.path(), name, &bytes[..bytes.len() - 14], &options).is_err(), "{name}");
        let volume =
            open(folder.path(), name, &bytes, &options).unwrap_or_else(|error| panic!("{name}: {error:#}"));
        assert_eq!((volume.axes, dense(volume)), (Z_UP, (SIZE, labels())), "{name}");
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn damage_never_panics(file: Index, damages in prop::collection::vec(any::<(Index, u8)>(), 1..4)) {
        let (name, mut bytes) = file.get(&files()).clone();
        damages.iter().for_each(|(place, value)| *place.get_mut(&mut bytes) = if value % 2 == 0 { b'0' + value % 10 } else { *value });
        if let Ok(Volume { size, cells: Cells::Dense(labels), .. }) = open(tempfile::tempdir().unwrap().path(), name, &bytes, &Options::default()) {
            prop_assert_eq!(labels.len(), size.element_product() as usize);
        }
    }
}

#[test]
fn spacing_and_orientation_follow_the_header_and_up_only_rotates() {
    let folder = tempfile::tempdir().unwrap();
    let file = b"NRRD0004\ntype: uchar\nsizes: 1 1 1\nspace: left-posterior-superior\nspace directions: (0,2,0) (0,0,-2) (3,0,0)\nencoding: raw\n\n1";
    let axes = |up| open(folder.path(), "a.nrrd", file, &Options { up, ..Options::default() }).unwrap().axes;
    assert_eq!(axes(None), Mat3::from_cols(Vec3::Z, Vec3::NEG_Y, 1.5 * Vec3::NEG_X));
    for (up, axis, scale) in [(Up::X, 0, 1.0), (Up::Y, 1, 1.0), (Up::MinusZ, 2, -1.5)] {
        assert_eq!((axes(Some(up)).col(axis), axes(Some(up)).determinant()), (scale * Vec3::Y, -1.5));
    }
}

#[test]
fn continuous_data_needs_levels_but_noise_is_labels() {
    let (folder, size) = (tempfile::tempdir().unwrap(), UVec3::splat(20));
    let open = |values: Vec<u16>, levels| {
        open(folder.path(), "a.raw", bytemuck::cast_slice(&values), &Options { levels, ..raw([20; 3]) })
    };
    let smooth = || cells_of(size).map(|cell| (1000 + cell.length_squared()) as u16).collect();
    assert!(open(smooth(), None).err().unwrap().to_string().contains("--levels 8"));
    let (_, levels) = dense(open(smooth(), Some(4)).unwrap());
    assert_eq!((levels[0], levels[7999], dense(open(smooth(), Some(0)).unwrap()).1), (0, 3, smooth()));
    let mut random = fastrand::Rng::with_seed(1);
    assert!(open(cells_of(size).map(|_| random.u16(..500)).collect(), None).is_ok());
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn corpus_volumes_match_their_hashes_and_are_small() {
    let folder = corpus("volumes");
    let expected: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.join("expected.json")).unwrap()).unwrap();
    for (name, facts) in expected.as_object().unwrap() {
        let asset = Asset::load(&folder.join(name)).unwrap();
        let AssetData::Layers(stack) = &asset.data else { panic!() };
        let labels = stack.labels(CellBox { min: UVec3::ZERO, max: stack.source_size() });
        assert_eq!(
            format!("{:x}", Sha256::digest(bytemuck::cast_slice(&labels))),
            facts["sha256_u16le_x_fastest"],
            "{name}"
        );
        let percent = [("frog", 5), ("atlas", 14), ("aal", 14)]
            .iter()
            .find(|target| name.contains(target.0))
            .map_or(100, |target| target.1);
        assert!(100 * asset.gpu_bytes().unwrap() <= percent * labels.len() as u64, "{name}");
        assert_eq!(stack.axes.determinant() < 0.0, name.contains("atlas"), "{name}");
    }
}

#[test]
fn an_elevation_raster_has_north_at_its_top_and_keeps_its_relief() {
    let (folder, mut file) = (tempfile::tempdir().unwrap(), Vec::new());
    let mut encoder = png::Encoder::new(&mut file, 2, 2);
    encoder.set_depth(png::BitDepth::Sixteen);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(&[5000u16, 3000, 1000, 1000].map(u16::to_be_bytes).concat())
        .unwrap();
    let terrain =
        open(folder.path(), "a.png", &file, &Options { relief: Some(40), ..Options::default() }).unwrap();
    let Cells::Stacks(stack) = terrain.cells else { panic!() };
    let ground = |x, y| stack(glam::uvec2(x, y)).spans().last().unwrap().1.start;
    assert_eq!([ground(0, 0), ground(1, 0), ground(1, 1)].map(|height| height - ground(0, 1)), [40, 20, 0]);
    assert_eq!(terrain.axes, Mat3::from_cols(Vec3::X, Vec3::Z, Vec3::Y));
}
