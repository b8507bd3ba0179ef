//! Tests of the distance field codec's accuracy, its deduplication and its file round trip.

use glam::Vec3;
use proptest::prelude::*;

use super::{Field, Quantizer};
use crate::{
    codec::{ByteReader, ByteWriter},
    geometry::cells_of,
    testing::{box_distance, field, seeded, shape},
};

#[test]
fn a_sphere_and_a_box_agree_with_their_formulas() {
    for formula in [|point: Vec3| point.length() - 0.9, |point| box_distance(point, Vec3::new(0.9, 0.5, 0.3))]
    {
        let (exact, field) = (shape(64, formula), field(64, formula));
        for sample in cells_of(field.lattice.size) {
            let expected = (exact.distance)(sample.as_vec3(), None);
            let stored = field.sample(sample);
            // Allow half a quantisation step in the band, and the mip's interpolation error beyond it.
            let tolerance = if expected.abs() < field.quantizer.band - 0.05 {
                0.002 + 0.009 * (expected.abs() * field.quantizer.band).sqrt()
            } else {
                2.2
            };
            assert!((stored - expected).abs() < tolerance, "at {sample}: {stored}, not {expected}");
        }
    }
}

#[test]
fn flips_shrink_a_symmetric_model_and_merging_a_flat_one() {
    let [ball, lopsided] = [
        |point: Vec3| point.length() - 0.9,
        |point: Vec3| (point - Vec3::new(0.013, 0.027, 0.031)).length() - 0.9,
    ]
    .map(|formula| field(97, formula));
    assert!(
        7 * ball.blocks.len() < lopsided.blocks.len(),
        "{} of {}",
        ball.blocks.len(),
        lopsided.blocks.len()
    );
    assert!(2 * ball.stages().flipped < ball.stages().merged);
    let flat = field(97, |point| box_distance(point, Vec3::splat(0.9))).stages();
    assert!(2 * flat.merged < flat.blocks && flat.packed < flat.flipped);
}

#[test]
fn similar_blocks_merge_within_their_tolerance() {
    let ball = shape(128, |point| (point - 0.013).length() - 0.9);
    let [exact, merged] = [0.0, 0.2]
        .map(|similar| Field::encode(&ball, Quantizer::new(128, None, None), similar, |_, _| ()).unwrap());
    assert!(
        4 * merged.blocks.len() < 3 * exact.blocks.len(),
        "{} of {}",
        merged.blocks.len(),
        exact.blocks.len()
    );
    let near = |field: &Field, sample| field.quantizer.decode(field.code(sample));
    assert!(
        cells_of(exact.lattice.size)
            .all(|sample| (near(&exact, sample) - near(&merged, sample)).abs() <= 0.2)
    );
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn a_file_gives_back_the_same_field(resolution in 20..70u32, bits in 4..=8u32, band in 1.9..6f32, similar in prop_oneof![Just(0.0), 0.0..0.5f32], waves in 0.0..9f32) {
        let lumpy = shape(resolution, move |point| (point.length() - 0.7 + 0.05 * (waves * point.x).sin()) / 1.5);
        let (field, mut out) = (Field::encode(&lumpy, Quantizer { bits, band }, similar, |_, _| ()).unwrap(), ByteWriter::default());
        field.write(&mut out);
        prop_assert!(Field::read(&mut ByteReader(&out.0)).unwrap() == field);
    }
}
