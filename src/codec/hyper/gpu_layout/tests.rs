//! Tests of the `hyper` layout, through its reference decoder.

use glam::{U16Vec3, UVec3, Vec3Swizzles};
use proptest::{prelude::*, sample::select};

use super::{chain, masks::images, sample};
use crate::{
    codec::{
        Layout, Packed,
        hyper::{ColorCoding, HyperOctree},
    },
    constants::{HEADER_COLORS, HYPER_EXACT},
    geometry::{Material, Paint, Voxel},
    testing::{asset, noise_frame, random_frame, seeded, voxel},
};

fn pack(tree: &HyperOctree) -> Packed {
    Layout::Hyper.pack(tree, Packed::MAX_BYTES).unwrap()
}

fn pack_frames(frames: Vec<Vec<Voxel>>) -> Packed {
    pack(&asset(frames).into_tree().unshifted())
}

#[track_caller]
fn assert_round_trip(tree: &HyperOctree) -> Packed {
    let packed = pack(tree);
    for frame in 0..tree.frames().len() {
        for voxel in tree.voxels(frame) {
            assert_eq!(sample(&packed, frame, voxel.cell.as_uvec3()).unwrap().paint, voxel.paint);
        }
    }
    packed
}

fn moved(voxels: &[Voxel], place: impl Fn(U16Vec3) -> U16Vec3) -> Vec<Voxel> {
    voxels.iter().map(|voxel| Voxel { cell: place(voxel.cell), ..*voxel }).collect()
}

#[test]
fn masks_and_records_that_are_out_of_reach_are_written_again() {
    let noise = noise_frame(&mut fastrand::Rng::with_seed(1), 40, 200);
    // The second frame has the same bricks in other sectors.
    let frames = vec![noise.clone(), moved(&noise, |cell| cell + 4)];
    for coding in [ColorCoding::Exact, ColorCoding::Dxt1] {
        let packed = assert_round_trip(&asset(frames.clone()).in_colors(coding).voxels());
        assert_ne!(packed.words[HEADER_COLORS as usize], 0);
    }
}

#[test]
fn colours_that_all_differ_are_stored_without_a_table() {
    for material_bits in [0, 0xff00_0000] {
        let mut random = fastrand::Rng::with_seed(2);
        let mut capture = noise_frame(&mut random, 20, 1);
        let bits = 0x00ff_ffff | material_bits;
        capture.iter_mut().for_each(|voxel| voxel.paint = Paint::from_word(random.u32(..) & bits));
        let packed = assert_round_trip(&asset(vec![capture]).voxels());
        assert_eq!(packed.words[HEADER_COLORS as usize], 0);
    }
}

#[test]
fn a_shape_is_stored_once_whatever_its_colour_and_its_axes() {
    let model = noise_frame(&mut fastrand::Rng::with_seed(3), 16, 1);
    let mut other = moved(&model, |cell| cell.yzx());
    other.iter_mut().for_each(|voxel| voxel.paint.rgb = [1, 2, 3]);
    let words = |frames| pack_frames(frames).words.len();
    // The sector has a head and 64 references, and its colour takes a word of the table.
    assert!(words(vec![model.clone(), other]) <= words(vec![model]) + 4 + 32 + 2);
}

#[test]
fn masks_overlap_where_their_images_have_a_half_in_common() {
    let words: [u64; 4] = [0x0123_4567, 0x89ab_cdef, 0x1357_9bdf, 0x2468_ace1];
    let masks = [(0, 3), (2, 20), (1, 9)].map(|(at, image)| images(words[at + 1] << 32 | words[at])[image]);
    assert_eq!(chain::overlap(&masks).len(), words.len());
}

#[test]
fn a_small_model_takes_no_more_words_where_sectors_cut_it_and_its_frames_move_together() {
    let model = noise_frame(&mut fastrand::Rng::with_seed(4), 7, 9);
    let at =
        |corner: u16| asset(vec![moved(&model, |cell| cell + corner), vec![voxel([corner + 5; 3], [0; 3])]]);
    let (whole, cut) = (at(16).into_tree(), at(13).into_tree());
    let packed = assert_round_trip(&cut);
    assert!(packed.words.len() <= pack(&whole.unshifted()).words.len());
    assert_eq!(assert_round_trip(&cut.extract(1..2)).frames[0].shift, packed.frames[1].shift);
    assert!(packed.words.len() < pack(&cut.unshifted()).words.len());
}

#[test]
fn a_tree_with_no_voxels_packs_at_any_height() {
    for corner in [3, 15, 70] {
        let tree = asset(vec![Vec::new(), vec![voxel([corner; 3], [9; 3])]]).voxels();
        assert_round_trip(&tree);
        assert_eq!(sample(&pack(&tree.extract(0..1)), 0, UVec3::splat(corner.into())), None);
    }
}

#[test]
fn a_brick_is_reused_if_an_earlier_frame_has_its_shape_in_its_colours() {
    let (kept, new_shape) = (voxel([0; 3], [1; 3]), voxel([9, 1, 1], [1; 3]));
    let packed = pack_frames(vec![vec![kept], vec![kept, voxel([4, 0, 0], [2; 3]), new_shape]]);
    let is_reused = |frame, cell: [u32; 3]| sample(&packed, frame, cell.into()).unwrap().is_reused;
    assert!(!is_reused(0, [0; 3]) && is_reused(1, [0; 3]));
    assert!(!is_reused(1, [4, 0, 0]) && !is_reused(1, [9, 1, 1]));
}

#[test]
fn rays_descend_into_glow_and_into_a_model_of_one_brick() {
    let is_exact =
        |tree: &HyperOctree| sample(&pack(tree), 0, UVec3::ZERO).unwrap().summaries[0][1] >= HYPER_EXACT;
    let tree = |x| asset(vec![vec![voxel([0; 3], [9; 3]), voxel([x, 0, 0], [9; 3])]]).into_tree().unshifted();
    let mut large = tree(9);
    assert!(is_exact(&tree(3)) && !is_exact(&large));
    large.materials[0] = Material { emission: 1.0, ..Material::MATTE };
    assert!(is_exact(&large));
}

/// The summary of a sector that has these voxels, as its colour and its fractions from the lowest.
fn summary_of(color_at: impl Fn(U16Vec3) -> Option<[u8; 3]>) -> ([u8; 3], [u32; 5]) {
    let cells = (0..4096).map(|index| U16Vec3::new(index, index / 16, index / 256) % 16);
    let voxels = cells.filter_map(|cell| Some(voxel(cell.into(), color_at(cell)?))).collect();
    let [paint, fractions] = sample(&pack_frames(vec![voxels]), 0, UVec3::ZERO).unwrap().summaries[0];
    (Paint::from_word(paint).rgb, [12, 16, 20, 24, 28].map(|shift| fractions >> shift & 15))
}

#[test]
fn a_lawn_covers_and_faces_upwards_and_hides_its_soil() {
    let layers = |cell: U16Vec3| (cell.y <= 5).then_some(if cell.y == 5 { [0, 255, 0] } else { [255, 0, 0] });
    let (color, fractions) = summary_of(layers);
    assert_eq!(fractions, [8, 15, 8, 0, 15]);
    assert!(color[1] > 215, "{color:?}");
}

#[test]
fn specks_cover_their_area_and_mix_in_linear_light() {
    let specks =
        |cell: U16Vec3| (cell.x == cell.y && cell.y == cell.z).then_some([255 * (cell.x & 1) as u8; 3]);
    assert_eq!(summary_of(specks), ([188; 3], [1, 1, 1, 5, 5]));
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_frame_looks_the_same_alone_with_other_frames_and_mirrored(
        seed: u64,
        colors in select(&[2, 40, 1 << 24][..]),
        flips in 1..8_u16,
    ) {
        let mut random = fastrand::Rng::with_seed(seed);
        let [other, model] = [(); 2].map(|()| random_frame(&mut random, 64, colors));
        let mirror = |cell| cell ^ (63 * ((U16Vec3::splat(flips) >> UVec3::new(0, 1, 2)) & 1));
        let corners = vec![voxel([63; 3], [0; 3])];
        let tree = asset(vec![corners, other, moved(&model, mirror), model]).into_tree().unshifted();
        let (together, mirrored, alone) = (pack(&tree), pack(&tree.extract(2..3)), pack(&tree.extract(3..4)));
        let look = |packed, frame, cell: U16Vec3| {
            sample(packed, frame, cell.as_uvec3()).map(|sample| (sample.paint, sample.summaries))
        };
        for voxel in tree.voxels(3).step_by(7) {
            prop_assert_eq!(look(&alone, 0, voxel.cell), look(&together, 3, voxel.cell));
            prop_assert_eq!(look(&alone, 0, voxel.cell), look(&mirrored, 0, mirror(voxel.cell)));
        }
    }
}
