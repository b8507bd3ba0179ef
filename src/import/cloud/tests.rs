//! Tests of the point-cloud importer, with the same points in every encoding.

use std::{collections::BTreeMap, fs};

use anyhow::Result;
use proptest::{prelude::*, sample::Index};

use super::Options;
use crate::{
    asset::Asset,
    import::orientation::Up,
    testing::{self, Colors, frames_of, seeded},
};

const PLAIN: Options = Options { resolution: None, default_resolution: 10, up: Up::Y };
const FORMATS: [&str; 3] = ["ascii", "binary_little_endian", "binary_big_endian"];
const XYZ: &str = "double x,double y,double z";
const XYZ_RGB: &str = "float x,float y,float z,uchar red,uchar green,uchar blue";

/// A file with the properties that commas separate. Each list has two items, and so do two elements that come first.
fn ply(format: &str, properties: &str, points: &[impl AsRef<[f64]>]) -> Vec<u8> {
    let declared: String = properties.split(',').map(|property| format!("property {property}\n")).collect();
    let mut file = format!(
        "ply\nformat {format} 1.0\ncomment caf\u{e9}\nelement camera 2\nproperty list uchar short lens\n\
         element vertex {}\n{declared}element face 0\nproperty list uchar int vertex_indices\nend_header\n",
        points.len()
    )
    .into_bytes();
    let mut record = |properties: &str, values: &[f64]| {
        let numbers = properties.split(',').zip(values).flat_map(|(property, &value)| {
            match property.split(' ').collect::<Vec<_>>()[..] {
                ["list", length, item, _] => vec![(length, 2.0), (item, value), (item, value)],
                ref words => vec![(words[0], value)],
            }
        });
        for (scalar, value) in numbers {
            let mut bytes = match scalar {
                _ if format == "ascii" => format!("{value} ").into_bytes(),
                "float" => (value as f32).to_le_bytes().into(),
                "double" => value.to_le_bytes().into(),
                "char" | "uchar" => vec![value as i64 as u8],
                "short" | "ushort" => (value as i64 as u16).to_le_bytes().into(),
                _ => (value as i64 as u32).to_le_bytes().into(),
            };
            if format == "binary_big_endian" {
                bytes.reverse();
            }
            file.extend(bytes);
        }
        file.extend((format == "ascii").then_some(b'\n'));
    };
    (0..2).for_each(|_| record("list uchar short lens", &[7.0]));
    points.iter().for_each(|point| record(properties, point.as_ref()));
    file
}

fn import(files: &[Vec<u8>], options: &Options) -> Result<Vec<Colors>> {
    let folder = tempfile::tempdir()?;
    let paths: Vec<_> = (0..files.len()).map(|frame| folder.path().join(format!("{frame}.ply"))).collect();
    paths.iter().zip(files).try_for_each(|(path, bytes)| fs::write(path, bytes))?;
    frames_of(&super::clip("a", &paths, options)?)
}

fn cells(points: &[[f64; 3]], options: &Options) -> Vec<[u16; 3]> {
    import(&[ply(FORMATS[1], XYZ, points)], options).unwrap().remove(0).into_keys().collect()
}

#[test]
fn every_encoding_type_and_order_gives_the_same_cells_and_colours() {
    let points = [[-3.0, 100.0, 7.0, 255.0, 0.0, 1.0], [-1.0, 105.0, 7.0, 10.0, 200.0, 51.0]];
    let expected = [Colors::from([([0, 0, 0], [255, 0, 1]), ([2, 5, 0], [10, 200, 51])])];
    for (properties, order, white) in [
        (XYZ_RGB, &[0, 1, 2, 3, 4, 5][..], 255.0),
        (
            "char b,short z,float nx,char g,char x,char r,uchar y,uchar alpha",
            &[5, 2, 0, 4, 0, 3, 1, 1],
            255.0,
        ),
        (
            "int x,list int float a,uint y,double z,ushort red,ushort green,ushort blue",
            &[0, 1, 1, 2, 3, 4, 5],
            65_535.0,
        ),
        ("int x,int y,int z,ushort red,ushort green,ushort blue", &[0, 1, 2, 3, 4, 5], 255.0),
        (
            "int x,int y,int z,float diffuse_red,float diffuse_green,float diffuse_blue",
            &[0, 1, 2, 3, 4, 5],
            1.0,
        ),
        ("int X,int Y,int Z,double Red,double Green,double Blue", &[0, 1, 2, 3, 4, 5], 255.0),
    ] {
        let values = |point: [f64; 6]| -> Vec<f64> {
            order
                .iter()
                .map(|&field| if field < 3 { point[field] } else { point[field] * white / 255.0 })
                .collect()
        };
        for format in FORMATS {
            let file = ply(format, properties, &points.map(values));
            assert_eq!(import(&[file], &PLAIN).unwrap(), expected, "{format}: {properties}");
        }
    }
    let text = String::from_utf8(ply("ascii", XYZ_RGB, &points)).unwrap();
    let binary = ply(FORMATS[1], XYZ_RGB, &points);
    let (head, data) = binary.split_at(binary.windows(7).position(|word| word == b"header\n").unwrap() + 7);
    for file in [
        text.replace('\n', "\r\n\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\t ").replace("105", "+1.05E2").trim_end().into(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [String::from_utf8_lossy(head).replace('\n', "\r\n").as_bytes(), data].concat(),
    ] {
        assert_eq!(import(&[file], &PLAIN).unwrap(), expected);
    }
}

#[test]
fn whole_numbers_are_cells_wherever_they_are_and_others_are_scaled() {
    let far = [[4e9, -2.0, 0.0], [4e9 + 1000.0, 497.0, 1.0]];
    assert_eq!(cells(&far, &PLAIN), [[0, 0, 0], [1000, 499, 1]]);
    assert_eq!(cells(&far, &Options { up: Up::Z, ..PLAIN }), [[0, 0, 499], [1000, 1, 0]]);
    assert_eq!(cells(&far, &Options { resolution: Some(100), ..PLAIN }), [[0, 0, 0], [99, 49, 0]]);
    let small = [[0.0, 0.0, 0.0], [0.55, 0.25, 0.0], [f64::NAN, 9.0, 9.0], [1.0, 0.5, 0.0]];
    assert_eq!(cells(&small, &PLAIN), [[0, 0, 0], [5, 2, 0], [9, 4, 0]]);
    assert_eq!(cells(&[[0.5; 3]], &PLAIN), [[0, 0, 0]]);
}

#[test]
fn frames_share_one_box_and_may_be_empty() {
    let files = [&[[0.0, 0.0, 1.0]][..], &[], &[[0.0, 0.0, 3.5]]].map(|points| ply("ascii", XYZ, points));
    let cells: Vec<Vec<_>> =
        import(&files, &PLAIN).unwrap().into_iter().map(|frame| frame.into_keys().collect()).collect();
    assert_eq!(cells, [vec![[0, 0, 0]], vec![], vec![[0, 0, 9]]]);
}

#[test]
fn the_points_of_a_cell_are_averaged_across_many_blocks() {
    let mut random = fastrand::Rng::with_seed(1);
    let points: Vec<[u8; 6]> =
        (0..9000).map(|_| [19, 19, 19, 255, 255, 255].map(|most| random.u8(..=most))).collect();
    let mut shared = BTreeMap::<[u16; 3], Vec<[u8; 3]>>::new();
    for &[x, y, z, r, g, b] in &points {
        shared.entry([x, y, z].map(u16::from)).or_default().push([r, g, b]);
    }
    let mean = |colors: &[[u8; 3]], channel: usize| {
        (colors.iter().map(|color| f64::from(color[channel])).sum::<f64>() / colors.len() as f64).round()
            as u8
    };
    let expected: Colors =
        shared.iter().map(|(&cell, colors)| (cell, [0, 1, 2].map(|channel| mean(colors, channel)))).collect();
    let points: Vec<_> = points.iter().map(|point| point.map(f64::from)).collect();
    for format in FORMATS {
        let file = tempfile::Builder::new().suffix(".ply").tempfile().unwrap();
        fs::write(&file, ply(format, XYZ_RGB, &points)).unwrap();
        let found = testing::cells(Asset::load(file.path()).unwrap().into_tree().voxels(0));
        assert!(found.into_iter().map(|(cell, paint)| (cell, paint.rgb)).eq(expected.clone()), "{format}");
    }
}

#[test]
fn a_fault_is_explained_and_names_its_file() {
    let good = ply("ascii", XYZ, &[[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]);
    let changed = |old, new| String::from_utf8_lossy(&good).replace(old, new).into_bytes();
    let binary = ply(FORMATS[1], XYZ, &[[1.0; 3]]);
    for (file, cause) in [
        (changed("5 6", "5"), "point 1: its line has too few"),
        (changed("5 6", "5 6 7"), "more numbers than"),
        (changed("5 6", "5,5 6"), "5,5 is not a number"),
        (changed("vertex 2", "vertex 3"), "it has 2 of 3 points"),
        (changed("vertex 2", "vertex 4000000000"), "more than the file can hold"),
        (changed("double z", "double w"), "x, y and z"),
        (changed("double z", "quad z"), "unknown type"),
        (changed("face 0", "face 1"), "it has faces"),
        (changed("end_header", "comment"), "unknown line"),
        (binary[..binary.len() - 1].into(), "cut short"),
        (Vec::new(), "not a PLY file"),
    ] {
        let error = format!("{:#}", import(&[good.clone(), file], &PLAIN).unwrap_err());
        assert!(error.contains("1.ply") && error.contains(cause), "{cause}: {error}");
    }
    for (points, cause) in [(&[][..], "no points"), (&[[0.0; 3], [16_384.0; 3]], "--resolution")] {
        assert!(import(&[ply("ascii", XYZ, points)], &PLAIN).unwrap_err().to_string().contains(cause));
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn damage_never_panics(format in 0..FORMATS.len(), damages in prop::collection::vec(any::<(Index, u8)>(), 1..4)) {
        let properties = "float x,list int uchar a,double y,short z,float r,float g,float b";
        let mut file = ply(FORMATS[format], properties, &[[1.5, 2.0, 3.0, 4.0, 0.5, 0.25, 1.0]; 9]);
        for (place, value) in damages {
            *place.get_mut(&mut file) = if value % 2 == 0 { b'0' + value % 10 } else { value };
        }
        if let Ok(frames) = import(&[file], &PLAIN) {
            prop_assert!(!frames[0].is_empty());
        }
    }
}
