//! Tests of how animations are cut into chunks, and put together again.

use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::ensure;

use super::{Sequence, Store};
use crate::{
    asset::{Asset, AssetData},
    codec::hyper::{ColorCoding, Coloring, assemble::Limits},
    geometry::{Clip, Voxel},
    testing::{asset, cells, clip, long_animation, voxel},
};

fn chunk_lengths(sequence: &Sequence) -> Vec<usize> {
    (0..sequence.chunk_count()).map(|chunk| sequence.chunk_frames(chunk).len()).collect()
}

#[test]
fn chunks_hold_every_frame_and_merge_across_their_ends() {
    let frames = long_animation(100);
    let asset = asset(frames.clone());
    assert_eq!(chunk_lengths(asset.sequence()), [32, 32, 36]);
    let merged = asset.sequence().merged(30..66).unwrap();
    for (frame, voxels) in frames.into_iter().enumerate() {
        let (tree, own) = asset.sequence().tree_of(frame).unwrap();
        let expected = cells(voxels);
        assert_eq!(cells(tree.voxels(own)), expected);
        assert!(!(30..66).contains(&frame) || cells(merged.voxels(frame - 30)) == expected);
    }
}

#[test]
fn a_scene_that_mostly_stands_still_is_stored_once() {
    let scenery: Vec<Voxel> = (0..)
        .zip(long_animation(30))
        .flat_map(|(z, sheet)| {
            sheet.into_iter().map(move |voxel| Voxel { cell: voxel.cell.with_z(z), ..voxel })
        })
        .collect();
    let frames = (0..50).map(|x| [&scenery[..], &[voxel([x, 60, 0], [255; 3])]].concat()).collect();
    assert_eq!(chunk_lengths(asset(frames).sequence()), [50]);
}

#[test]
fn chunks_that_go_to_a_temporary_file_give_the_same_reel() {
    let (clip, frames_done) = (clip(long_animation(80)), AtomicUsize::new(0));
    let [held, spooled] = [usize::MAX, 100_000].map(|held| {
        let on_frame = || _ = frames_done.fetch_add(1, Ordering::Relaxed);
        let sequence =
            Sequence::encode_within(&clip, Coloring::EXACT, Limits { held, measured: usize::MAX }, &on_frame)
                .unwrap();
        let is_spooled = matches!(sequence.store, Store::File(_));
        (is_spooled, Asset::new("test".into(), AssetData::Voxels(sequence)).to_reel().unwrap())
    });
    assert_eq!((held.0, spooled.0, frames_done.into_inner()), (false, true, 160));
    assert!(held.1 == spooled.1);
}

#[test]
fn a_very_long_sequence_estimates_its_size_and_its_file_says_so() {
    let clip = clip(long_animation(112));
    let [exact, estimated] = [usize::MAX, 1].map(|measured| {
        let sequence = Sequence::encode_within(&clip, Coloring::EXACT, Limits { held: 1, measured }, &|| ());
        let file = Asset::new("test".into(), AssetData::Voxels(sequence.unwrap())).to_reel().unwrap();
        Asset::from_reel("test".into(), &file).unwrap()
    });
    assert!(!exact.sequence().is_size_estimated() && estimated.sequence().is_size_estimated());
    let ratio = estimated.gpu_bytes().unwrap() as f64 / exact.gpu_bytes().unwrap() as f64;
    assert!((ratio - 1.0).abs() < 0.02, "{ratio}");
}

/// If this fails, the layout has changed: raise `GPU_LAYOUT_REVISION`, and then put the new size here.
#[test]
fn sizes_from_another_revision_of_the_layout_are_measured_again() {
    let asset = Asset::load("tests/data/v2-chunks.reel".as_ref()).unwrap();
    let measured = |chunk| asset.sequence().tree(chunk).unwrap().gpu_bytes().unwrap();
    assert_eq!(asset.gpu_bytes().unwrap(), (0..8).map(measured).sum::<u64>());
    assert_eq!(asset.gpu_bytes().unwrap(), 41_504);
}

#[test]
fn one_long_tree_is_cut_into_chunks_when_it_is_encoded_again() {
    let frames = long_animation(50);
    let whole = Sequence::of_tree(asset(frames.clone()).into_tree()).unwrap();
    let cut = whole.recolored(Coloring::EXACT, |_| ()).unwrap();
    assert_eq!((chunk_lengths(&whole), chunk_lengths(&cut)), (vec![50], vec![32, 18]));
    assert_eq!(cells(cut.whole().unwrap().voxels(49)), cells(frames[49].clone()));
}

#[test]
fn auto_leaves_a_chunk_of_few_colours_exact_beside_one_of_many() {
    let mut frames = long_animation(50);
    frames[..32].iter_mut().flatten().for_each(|voxel| voxel.paint.rgb[1] = 0);
    frames[32..].iter_mut().flatten().for_each(|voxel| {
        voxel.paint.rgb = voxel.paint.rgb.map(|part| part % 16).map(|part| part + voxel.cell.x as u8)
    });
    let asset = asset(frames.clone()).in_colors(ColorCoding::Auto);
    let [first, second] = [0, 1].map(|chunk| asset.sequence().tree(chunk).unwrap());
    assert!(!first.colors.is_dxt1() && second.colors.is_dxt1());
    let whole = asset.voxels();
    assert_eq!(cells(whole.voxels(3)), cells(frames[3].clone()));
    assert_eq!(cells(whole.voxels(40)), cells(second.voxels(8)));
}

#[test]
fn the_first_frame_that_cannot_be_read_ends_the_encoding() {
    let Clip { voxels, .. } = clip(long_animation(50));
    let failing = move |frame, part| {
        ensure!(frame < 40, "frame {frame} is bad");
        voxels(frame, part)
    };
    let clip = Clip { voxels: Box::new(failing), ..clip(long_animation(50)) };
    assert_eq!(Sequence::encode(&clip, Coloring::EXACT, || ()).err().unwrap().to_string(), "frame 40 is bad");
}
