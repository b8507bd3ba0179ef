//! Types, compressions, transforms and names.

use glam::{DVec3, IVec3, ivec3};

use super::{super::blosc, Grid, active_cells, error, file, parse};

/// Checks the grid that `row` in `write.cpp` makes.
fn assert_is_row(grid: &Grid) {
    const INACTIVE: [[i32; 3]; 7] = [[3; 3], [-3; 3], [5; 3], [3, -3, 3], [3, 5, 3], [5, 7, 5], [5, 7, 9]];
    let origins: Vec<_> = grid.leaves.iter().map(|leaf| leaf.origin).collect();
    assert_eq!(origins, Vec::from_iter((0..8).map(|leaf| IVec3::X * 8 * leaf)));
    for (at, value, active) in grid.leaves.iter().flat_map(|leaf| leaf.cells()) {
        assert_eq!(active, at.x >= 56 || at.y < 3, "at {at}");
        let expected =
            if active { at.dot(ivec3(1, 64, -100)) } else { INACTIVE[at.x as usize / 8][at.z as usize % 3] };
        assert_eq!(value, expected as f32, "at {at}");
    }
    let tiles: Vec<_> =
        grid.tiles.iter().map(|tile| (tile.origin, tile.side, tile.value, tile.active)).collect();
    let expected = [
        (IVec3::X * -4096, 4096, 12.0, true),
        (IVec3::Z * 128, 128, 11.0, true),
        (IVec3::Y * 8, 8, -3.0, false),
    ];
    assert_eq!((grid.background, &tiles[..]), (3.0, &expected[..]));
}

#[test]
fn every_type_and_compression_gives_the_same_values() {
    let all = ["float", "half", "double", "int32"];
    for (name, grids) in [("blosc", 4), ("zip", 4), ("stream", 4), ("blosc-unmasked", 2), ("plain", 1)] {
        let bytes = file(name);
        all[..grids].iter().for_each(|grid| assert_is_row(&parse(&bytes, Some(grid)).unwrap()));
    }
}

#[test]
fn the_default_grid_is_density_or_else_the_first_of_numbers() {
    let density = parse(&file("mixed"), None).unwrap();
    assert_eq!(density.index_to_world.transform_point3(DVec3::splat(2.0)), DVec3::new(2.0, 3.0, 4.0));
    for name in ["blosc", "stream"] {
        let first = parse(&file(name), None).unwrap();
        assert_is_row(&first);
        assert!(!first.is_level_set);
    }
}

#[test]
fn an_instance_has_its_parents_values_and_its_own_transform() {
    let grid = parse(&file("mixed"), Some("turned")).unwrap();
    assert_is_row(&grid);
    assert!(grid.is_level_set);
    assert_eq!(
        grid.index_to_world.transform_point3(DVec3::new(1.0, 10.0, 100.0)),
        DVec3::new(-25.0, 8.0, 407.0)
    );
}

#[test]
fn grids_of_one_name_are_numbered_and_bits_are_read_as_one() {
    let bytes = file("mixed");
    for name in ["twin", "twin[0]", "twin[1]"] {
        let cells = active_cells(&parse(&bytes, Some(name)).unwrap());
        assert_eq!(cells, [(ivec3(-1, -2, -3), 1.0), (ivec3(4, 5, 6), 1.0)]);
    }
    let unnamed = parse(&bytes, Some("[0]")).unwrap();
    assert!(unnamed.leaves.is_empty() && unnamed.tiles.is_empty());
}

#[test]
fn a_grid_that_cannot_be_read_is_refused_by_name() {
    assert_eq!(
        error(&file("zip"), Some("heat")),
        r#"it has no grid "heat"; its grids are "velocity", "float", "half", "double", "int32""#
    );
    assert!(error(&file("zip"), Some("velocity")).contains(r#""velocity": it holds vectors"#));
    assert!(error(&file("mixed"), Some("frustum")).contains("a frustum transform"));
}

/// Today's OpenVDB reads this version but cannot write it.
fn version_220() -> Vec<u8> {
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let text = |text: &str| [&words(&[text.len() as u32]), text.as_bytes()].concat();
    let mask = |bytes: usize, first: u8| [vec![first], vec![0; bytes - 1]].concat();
    // The first slot is a child, so the first value is that of the second slot.
    let node = |slots: usize| {
        [mask(slots / 8, 1), mask(slots / 8, 2), words(&[9f32.to_bits()]), vec![0; 4 * slots - 8]]
    };
    let header =
        [words(&[0x5644_4220, 0, 220, 1, 0]), vec![0, 0], b"00000000-0000-0000-0000-000000000000".into()];
    let entry = [words(&[0, 1]), text("old"), text("Tree_float_5_4_3"), text(""), vec![0; 24]];
    let grid = [words(&[0]), text("TranslationMap"), vec![0; 24], words(&[1, 0, 0, 1, 0, 0, 0])];
    let values = Vec::from_iter((0..512).map(|cell| (cell as f32).to_bits()));
    let leaf = [mask(64, 4), mask(64, 4), words(&[0; 3]), vec![1], words(&values)];
    [&header[..], &entry, &grid, &node(32 * 32 * 32), &node(16 * 16 * 16), &leaf].concat().concat()
}

#[test]
fn version_220_is_read() {
    let grid = parse(&version_220(), None).unwrap();
    assert_eq!(active_cells(&grid), [(IVec3::Z * 2, 2.0)]);
    let tiles: Vec<_> = grid.tiles.iter().map(|tile| (tile.origin, tile.value)).collect();
    assert_eq!(tiles, [(IVec3::Z * 128, 9.0), (IVec3::Z * 8, 9.0)]);
}

#[test]
fn blosc_reads_several_blocks_and_uncompressed_buffers() {
    let unpack = |flags: u8, body: &[u8]| {
        let mut output = [0; 7];
        let packed = [&[2, 1, flags, 2, 7, 0, 0, 0, 4, 0, 0, 0, 0, 0, 0, 0], body].concat();
        blosc::unpack(&packed, &mut output, &mut Vec::new())
            .map(|()| output)
            .map_err(|error| error.to_string())
    };
    let blocks =
        [&[24, 0, 0, 0, 32, 0, 0, 0][..], &[4, 0, 0, 0, 1, 3, 2, 4], &[3, 0, 0, 0, 5, 6, 7]].concat();
    assert_eq!(unpack(0x21, &blocks), Ok([1, 2, 3, 4, 5, 6, 7]));
    assert_eq!(unpack(0x20, &blocks), Ok([1, 3, 2, 4, 5, 6, 7]));
    assert_eq!(unpack(0x23, &[7, 6, 5, 4, 3, 2, 1]), Ok([7, 6, 5, 4, 3, 2, 1]));
    assert!(unpack(0x81, &blocks).unwrap_err().contains("Zstandard"));
}
