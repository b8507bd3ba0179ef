//! Tests of QuadStack's interval matching, its round trip and its size.

use glam::UVec3;
use proptest::prelude::*;

use super::{
    QuadStack,
    matching::{self, Sequence},
    tree::Interval,
};
use crate::{
    asset::{Asset, AssetData},
    codec::{ByteReader, ByteWriter},
    generate::Generator,
    geometry::{CellBox, cell_count, cell_index, cells_of},
    testing::{seeded, strata, volume},
};

/// The length of the longest common subsequence, found by trying every subsequence of the first sequence.
fn brute_force(sequences: &[Sequence]) -> usize {
    let subsequence = |mask: u32| {
        sequences[0]
            .iter()
            .enumerate()
            .filter(move |(index, _)| mask >> index & 1 == 1)
            .map(|(_, label)| label)
    };
    let is_in = |mask, sequence: &Sequence| {
        let mut rest = sequence.iter();
        subsequence(mask).all(|label| label.is_some() && rest.any(|other| other == label))
    };
    (0..1u32 << sequences[0].len())
        .filter(|&mask| sequences.iter().all(|sequence| is_in(mask, sequence)))
        .map(u32::count_ones)
        .max()
        .unwrap() as usize
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn the_matching_equals_brute_force(sequences in prop::collection::vec(prop::collection::vec(prop::option::weighted(0.9, 0..3u16), 1..9), 1..=4)) {
        let matches = matching::longest(&sequences, 1 << 20);
        prop_assert_eq!(matches.len(), brute_force(&sequences));
        for (index, sequence) in sequences.iter().enumerate() {
            prop_assert!(matches.is_sorted_by(|a, b| a[index] < b[index]));
            prop_assert!(matches.iter().all(|indices| sequence[indices[index]].is_some() && sequence[indices[index]] == sequences[0][indices[0]]));
        }
    }

    #[test]
    fn any_volume_comes_back_whole_by_boxes_points_and_files(
        seed: u64,
        size in [prop_oneof![Just(1), 1..45u32], prop_oneof![Just(1), 1..45u32], prop_oneof![Just(1), 1..45u32]],
        noise in prop_oneof![Just(0.0), Just(0.02), Just(1.0)],
        count in prop_oneof![Just(1u16), Just(3), Just(40), Just(65_535)],
        axis in prop::option::of(0..3usize),
    ) {
        let (size, mut random) = (UVec3::from(size), fastrand::Rng::with_seed(seed));
        let labels = strata(&mut random, size, count, noise);
        let (original, mut out) = (QuadStack::encode(&volume(size, &labels), axis).unwrap(), ByteWriter::default());
        original.write(&mut out);
        let stack = QuadStack::read(&mut ByteReader(&out.0)).unwrap();
        prop_assert!(stack.root == original.root && stack.source_size() == size);
        let whole = CellBox { min: UVec3::ZERO, max: size };
        prop_assert_eq!(&stack.labels(whole), &labels);

        let min = UVec3::from(size.to_array().map(|side| random.u32(..side)));
        let part = CellBox { min, max: (min + 5).min(size) };
        let expected: Vec<u16> = cells_of(part.size()).map(|offset| labels[cell_index(min + offset, size)]).collect();
        prop_assert_eq!((stack.label(min), stack.labels(part)), (expected[0], expected));
        let occupied = cells_of(size).filter(|&cell| labels[cell_index(cell, size)] != 0).map(|min| CellBox { min, max: min + 1 });
        let found = CellBox { min: stack.to_source(stack.occupied.min), max: stack.to_source(stack.occupied.max) };
        prop_assert_eq!(found, occupied.reduce(CellBox::union).unwrap_or(whole));
    }
}

#[test]
fn common_layers_move_up_to_the_root_around_a_wildcard() {
    let size = UVec3::new(64, 64, 12);
    let label = |cell: UVec3| match cell.z {
        0..3 => 1,
        3..6 => 2 + (cell.x / 32) as u16,
        6..9 => 4,
        _ => 0,
    };
    let stack =
        QuadStack::encode(&volume(size, &cells_of(size).map(label).collect::<Vec<_>>()), Some(2)).unwrap();
    let [Interval::Terminal(1), Interval::Wildcard(gap), Interval::Terminal(4), Interval::Terminal(0)] =
        &stack.root.intervals[..]
    else {
        panic!()
    };
    assert_eq!(gap[1].as_ref().unwrap().intervals, [Interval::Terminal(3)]);
}

#[test]
fn the_axis_is_chosen_for_size() {
    let size = UVec3::splat(48);
    let labels: Vec<u16> = cells_of(size).map(|cell| ((cell.y * 7 + cell.z * 3) % 5) as u16).collect();
    assert_eq!(QuadStack::encode(&volume(size, &labels), None).unwrap().axis, 0);
}

#[test]
fn the_terrain_has_fourteen_layers_in_a_tenth_of_its_raw_size() {
    let asset = Asset::generate(Generator::Terrain, None).unwrap();
    let AssetData::Layers(stack) = &asset.data else { panic!() };
    assert_eq!((stack.source_size(), stack.styles.len()), (UVec3::new(1024, 512, 250), 15));
    assert!(10 * asset.gpu_bytes().unwrap() <= cell_count(stack.size()) as u64);
}
