//! Damaged files get errors.

use super::{error, file, parse};

#[test]
fn other_files_and_other_versions_are_named() {
    assert_eq!(error(b"", None), "it is not an OpenVDB file");
    assert_eq!(error(b"ply\nformat ascii 1.0\n", None), "it is not an OpenVDB file");
    let with_version = |version: u32| {
        let mut bytes = file("plain");
        bytes[8..12].copy_from_slice(&version.to_le_bytes());
        bytes
    };
    assert!(error(&with_version(219), None).contains("version 219"));
    assert!(error(&with_version(300), None).contains("version 300"));
    assert_eq!(parse(&with_version(225), None).unwrap().leaves.len(), 8);
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for name in ["blosc", "zip", "stream"] {
        let bytes = file(name);
        for length in (8..bytes.len()).rev().step_by(bytes.len() / 40) {
            assert!(error(&bytes[..length], Some("int32")).contains("cut short"), "{name} at {length}");
        }
    }
}

#[test]
fn random_damage_gives_an_error_or_a_grid_within_the_limits() {
    let mut random = fastrand::Rng::with_seed(1);
    for name in ["blosc", "zip", "stream", "blosc-unmasked", "mixed", "liquid"] {
        let whole = file(name);
        // Most bytes are in empty masks, where damage is all alike.
        let places = Vec::from_iter((0..whole.len() - 4).filter(|&at| whole[at..at + 4] != [0; 4]));
        let mut errors = 0;
        for _ in 0..150 {
            let mut bytes = whole.clone();
            for _ in 0..random.usize(1..4) {
                let reach = random.usize(1..=places.len());
                let at = places[random.usize(..reach)];
                match random.u8(..3) {
                    0 => bytes[at] ^= 1 << random.u8(..8),
                    1 => bytes[at] = random.u8(..),
                    _ => bytes[at..at + 4]
                        .copy_from_slice(&[0, -1, i32::MAX, i32::MIN][random.usize(..4)].to_le_bytes()),
                }
            }
            match parse(&bytes, None) {
                Ok(grid) => {
                    assert!(grid.index_to_world.is_finite());
                    assert!(grid.leaves.iter().all(|leaf| leaf.origin.abs().max_element() <= 1 << 30));
                }
                Err(_) => errors += 1,
            }
        }
        assert!(errors > 0, "no damage to {name} was noticed");
    }
}
