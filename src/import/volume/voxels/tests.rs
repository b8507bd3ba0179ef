//! Tests of volumes as voxels, with the same animation in every format.

use std::{fs, path::PathBuf};

use anyhow::Result;
use glam::{UVec3, uvec3};
use proptest::{prelude::*, sample::Index};

use super::{Options, Rasters};
use crate::{
    geometry::{Style, cells_of},
    import::{
        orientation::Up,
        volume::{is_animation, tests::gzip},
    },
    testing::{Colors, frames_of, seeded},
};

const SIZE: UVec3 = UVec3::new(4, 3, 2);
const FRAMES: u32 = 5;

type Files = Vec<(String, Vec<u8>)>;

/// The labels of the animation, whose second frame is empty.
fn label(cell: UVec3, frame: u32) -> u16 {
    if frame == 1 { 0 } else { ((cell.dot(uvec3(1, 4, 12)) + frame) % 7 * 50) as u16 }
}

fn expected(place: impl Fn(UVec3) -> UVec3) -> Vec<Colors> {
    let frame = |frame| {
        let filled = cells_of(SIZE).filter(|&cell| label(cell, frame) > 0);
        filled
            .map(|cell| (place(cell).as_u16vec3().into(), Style::of_label(label(cell, frame)).color))
            .collect()
    };
    (0..FRAMES).map(frame).collect()
}

/// All labels, with x, y, z and time as the axes 0 to 3, in an order that starts with the fastest.
fn labels(order: [usize; 4]) -> Vec<u16> {
    let sides = SIZE.extend(FRAMES);
    let at = |mut index: u32| {
        let mut place = glam::UVec4::ZERO;
        for axis in order {
            (place[axis], index) = (index % sides[axis], index / sides[axis]);
        }
        label(place.truncate(), place.w)
    };
    (0..sides.element_product()).map(at).collect()
}

fn bytes(order: [usize; 4]) -> Vec<u8> {
    labels(order).into_iter().flat_map(u16::to_le_bytes).collect()
}

fn npy(dtype: &str, is_fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if is_fortran { "True" } else { "False" };
    let header = format!("{{'descr': '{dtype}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes(), data].concat()
}

fn nrrd(fields: &str, data: &[u8]) -> Vec<u8> {
    [format!("NRRD0005\ntype: ushort\n{}\n\n", fields.replace("; ", "\n")).as_bytes(), data].concat()
}

/// It stores half of each label, with a slope of 2.
fn nifti() -> Vec<u8> {
    let mut file = vec![0; 352];
    for (at, bytes) in [
        (0, &348u32.to_be_bytes()[..]),
        (40, &[0, 4, 0, 4, 0, 3, 0, 2, 0, 5]),
        (70, &[2, 0, 0, 16]),
        (108, [352.0, 2.0].map(f32::to_be_bytes).as_flattened()),
        (344, b"n+1"),
    ] {
        file[at..][..bytes.len()].copy_from_slice(bytes);
    }
    file.extend(labels([0, 1, 2, 3]).into_iter().flat_map(|label| (label / 2).to_be_bytes()));
    file
}

fn tiff(labels: &[u16]) -> Vec<u8> {
    let mut file = std::io::Cursor::new(Vec::new());
    let mut pages = ::tiff::encoder::TiffEncoder::new(&mut file).unwrap();
    labels
        .chunks(12)
        .for_each(|page| pages.write_image::<::tiff::encoder::colortype::Gray16>(4, 3, page).unwrap());
    file.into_inner()
}

fn one(name: &str, bytes: Vec<u8>) -> Files {
    vec![(name.into(), bytes)]
}

/// Files whose names start with `data` are not inputs, but are named by the others.
fn sources() -> Vec<Files> {
    let (last, first) = (bytes([0, 1, 2, 3]), bytes([3, 0, 1, 2]));
    let text: String = labels([3, 0, 1, 2]).iter().map(|label| format!("{label}\r\n")).collect();
    let numbered = |name: &str, file: &dyn Fn(usize, &[u8]) -> Vec<u8>| -> Files {
        last.chunks(48)
            .enumerate()
            .map(|(frame, data)| (name.replace('#', &frame.to_string()), file(frame, data)))
            .collect()
    };
    let meta =
        |frame| format!("DimSize = 4 3 2\nElementType = MET_USHORT\nElementDataFile = data{frame}.raw\n");
    vec![
        one("a.npy", npy("<u2", false, "5, 2, 3, 4", &last)),
        one("b.npy", npy("<u2", true, "5, 2, 3, 4", &bytes([3, 2, 1, 0]))),
        one("c.npy.gz", gzip(&npy("<u2", false, "5, 1, 2, 3, 4", &last))),
        one("d.nii", nifti()),
        one("e.nii.gz", gzip(&nifti())),
        one("f.nrrd", nrrd("sizes: 4 3 2 5; encoding: gzip", &gzip(&last))),
        one(
            "g.nrrd",
            nrrd("sizes: 5 4 3 2; kinds: list domain domain domain; encoding: gzip", &gzip(&first)),
        ),
        one(
            "h.nrrd",
            nrrd(
                "sizes: 5 4 3 2; space directions: none (1,0,0) (0, 1, 0) (0,0,1); encoding: text",
                text.as_bytes(),
            ),
        ),
        one(
            "i.nrrd",
            nrrd("sizes: 4 3 5 2; kinds: space space time space; encoding: raw", &bytes([0, 1, 3, 2])),
        ),
        [
            one(
                "j.nhdr",
                nrrd("sizes: 4 3 2 5; encoding: raw; line skip: 1; byte skip: 2; data file: data", &[]),
            ),
            one("data", [b"title\n..", &last[..]].concat()),
        ]
        .concat(),
        numbered("k#.raw.gz", &|_, data| gzip(data)),
        [numbered("l#.mhd", &|frame, _| meta(frame).into()), numbered("data#.raw", &|_, data| data.into())]
            .concat(),
        numbered("m#.tif", &|frame, _| tiff(&labels([0, 1, 2, 3])[24 * frame..][..24])),
    ]
}

fn with_files<T>(files: &Files, run: impl FnOnce(&[PathBuf]) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let inputs = files.iter().filter(|file| !file.0.starts_with("data"));
    run(&inputs.map(|file| folder.path().join(&file.0)).collect::<Vec<_>>())
}

fn import(files: &Files, options: &Options) -> Result<Vec<Colors>> {
    with_files(files, |paths| frames_of(&super::clip("a", paths, options, &|_| ())?))
}

fn z_up(cell: UVec3) -> UVec3 {
    uvec3(cell.x, cell.z, SIZE.y - 1 - cell.y)
}

#[test]
fn every_format_gives_the_same_frames_and_is_refused_when_cut_short() {
    let options = Options { dims: Some([4, 3, 2]), ..Options::default() };
    for mut files in sources() {
        let name = files[0].0.clone();
        assert_eq!(import(&files, &options).expect(&name), expected(z_up), "{name}");
        // Numbered TIFF files are slices unless voxels are asked for.
        assert_eq!(with_files(&files, is_animation), !name.ends_with("tif"), "{name}");
        let last = &mut files.last_mut().unwrap().1;
        last.truncate(last.len() - 7);
        assert!(import(&files, &options).is_err(), "{name}");
    }
}

#[test]
fn compressed_frames_can_be_read_in_any_order() {
    with_files(&one("a.nii.gz", gzip(&nifti())), |paths| {
        let (rasters, _) = Rasters::open(paths, &Options::default(), &|_| ()).unwrap();
        for frame in [3, 0, 4, 2, 2, 3, 0] {
            let raster = rasters.read(frame, &Options::default(), &|_| ()).unwrap();
            assert_eq!(raster.samples.value(1), Some(label(UVec3::X, frame as u32).into()));
        }
    });
}

#[test]
fn cells_follow_the_header_or_up_and_are_never_mirrored() {
    let oriented = |directions: &str, up| {
        let fields = format!("sizes: 4 3 2 5; space: LPS; space directions: {directions}; encoding: raw");
        import(&one("a.nrrd", nrrd(&fields, &bytes([0, 1, 2, 3]))), &Options { up, ..Options::default() })
            .unwrap()
    };
    assert_eq!(oriented("(-1,0,0) (0,-1,0) (0,0,1) none", Some(Up::Y)), expected(|cell| cell));
    assert_eq!(oriented("(-1,0,0,0) (0,-1,0.3,0) (0,0.6,2,0) (0,0,0,1)", None), expected(z_up));
    // These axes are left-handed, so the grid has to be reflected to show the subject as it is.
    assert_eq!(
        oriented("(0,2,0) (0,0,-2) (3,0,0) none", None),
        expected(|cell| uvec3(1 - cell.z, 2 - cell.y, cell.x))
    );
}

#[test]
fn pictures_are_the_slices_of_one_frame_or_a_terrain() {
    let slices = labels([0, 1, 2, 3]);
    let files: Files = (0..2).map(|z| (format!("{z}.tif"), tiff(&slices[12 * z..][..12]))).collect();
    assert_eq!(import(&files, &Options::default()).unwrap(), expected(z_up)[..1]);
    let terrain = import(&files[..1].into(), &Options { relief: Some(60), ..Options::default() }).unwrap();
    let height = |x, z| terrain[0].keys().filter(|cell| [cell[0], cell[2]] == [x, z]).count();
    assert_eq!([height(1, 0), height(2, 1)], [10, 60].map(|relief| height(0, 0) + relief));
}

#[test]
fn a_field_is_cut_and_coloured_over_all_frames() {
    let field = |values: [f32; 6], options: Options| {
        import(
            &one("a.npy", npy("<f4", false, "2, 1, 1, 3", values.map(f32::to_le_bytes).as_flattened())),
            &options,
        )
    };
    let above = |threshold| Options { threshold: Some(threshold), ..Options::default() };
    let xs =
        |frames: &[Colors]| [0, 1].map(|frame| frames[frame].keys().map(|cell| cell[0]).collect::<Vec<_>>());
    let smoke = [0.1, 0.3, f32::NAN, 0.3, 2.0, -0.5];
    let frames = field(smoke, Options::default()).unwrap();
    assert_eq!(xs(&frames), [vec![1], vec![0, 1]]);
    assert!(frames[0][&[1, 0, 0]] == frames[1][&[0, 0, 0]] && frames[1][&[0, 0, 0]] != frames[1][&[1, 0, 0]]);
    assert_eq!(xs(&field(smoke, above(0.1)).unwrap()), [vec![1], vec![0, 1]]);
    assert_eq!(xs(&field(smoke, above(-1.0)).unwrap()), [vec![0, 1], vec![0, 1, 2]]);
    assert!(field(smoke, above(2.0)).unwrap_err().to_string().contains("from -0.5 to 2"));
    assert_eq!(
        xs(&field(smoke, Options { levels: Some(2), ..Options::default() }).unwrap()),
        [vec![], vec![1]]
    );

    let scan = field([-1000.0, 0.0, 1.0, 40.0, 3000.0, -32_768.0], Options::default()).unwrap();
    assert_eq!((xs(&scan), scan[1][&[1, 0, 0]]), ([vec![2], vec![0, 1]], frames[1][&[1, 0, 0]]));
    let labels = [0.0, 1.0, 2.0, 3.0, 1.0, 0.0];
    assert_eq!(field(labels, above(1.0)).unwrap()[1][&[0, 0, 0]], frames[1][&[1, 0, 0]]);
    let kept = field(labels, Options { levels: Some(0), ..above(1.0) }).unwrap();
    assert_eq!(kept[1], Colors::from([([0, 0, 0], Style::of_label(3).color)]));
}

#[test]
fn a_fault_is_explained() {
    let cube = |name, side: usize| one(name, npy("|u1", false, &format!("{side}, 1, 1"), &vec![1; side]));
    for (files, cause) in [
        ([cube("0.npy", 2), cube("1.npy", 3)].concat(), "1.npy is [1, 3, 1] cells"),
        ([cube("0.npy", 2), one("1.npy", Vec::new())].concat(), "1.npy: not a .npy file"),
        (one("a.npy", npy("|u1", false, "70000, 1, 1, 1", &[])), "70000 frames"),
        (
            one("a.nrrd", nrrd("sizes: 3 4 3 2; kinds: vector space space space; encoding: raw", &[])),
            "is a vector",
        ),
        (one("a.nrrd", nrrd("sizes: 999 999 999 999; encoding: gzip", &gzip(&[0]))), "too small to unpack"),
        (one("a.nrrd", nrrd("sizes: 2 2 2 2; encoding: gzip", &gzip(&[1; 999]))), "more data than"),
    ] {
        let error = format!("{:#}", import(&files, &Options::default()).unwrap_err());
        assert!(error.contains(cause), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(800))]

    #[test]
    fn damage_never_panics(source in 0..10usize, damages in prop::collection::vec(any::<(Index, u8)>(), 1..4)) {
        static SOURCES: std::sync::LazyLock<Vec<Files>> = std::sync::LazyLock::new(sources);
        let mut files = SOURCES[source].clone();
        for (place, value) in damages {
            // Most of what can go wrong is in the header.
            let reach = files[0].1.len().min(140);
            files[0].1[place.index(reach)] = if value % 2 == 0 { b'0' + value % 10 } else { value };
        }
        if let Ok(frames) = import(&files, &Options::default()) {
            prop_assert!(!frames.is_empty());
        }
    }
}
