//! Voxels on the GPU in every layout, compared with a CPU ray caster.

use std::sync::Arc;

use glam::{Affine3A, EulerRot, Quat, Vec3};

use super::{SIZE, View, placed, render, scene};
use crate::{
    asset::Asset,
    choice::Choice,
    codec::{Layout, baseline::blocks::Blocks, hyper::ColorCoding},
    geometry::{Paint, Voxel},
    scene::{Camera, Instance, Scene},
    testing::{asset, corpus, noise_frame, random_frame, reference, voxel},
};

fn block(size: [u16; 3], keep: impl Fn([u16; 3]) -> bool) -> Arc<Asset> {
    let cells =
        (0..size[0]).flat_map(|x| (0..size[1]).flat_map(move |y| (0..size[2]).map(move |z| [x, y, z])));
    asset(vec![
        cells
            .filter(|&cell| keep(cell))
            .map(|cell| voxel(cell, cell.map(|part| (100 + 7 * part) as u8)))
            .collect(),
    ])
    .into()
}

#[track_caller]
fn assert_matches_the_cpu(assets: &[Arc<Asset>], scenes: &[Scene], layouts: &[Layout]) {
    for &layout in layouts {
        let decoded: Vec<_> = assets.iter().map(|asset| as_decoded(asset, layout).into()).collect();
        for (index, (picture, scene)) in
            render(assets, scenes, layout, View::Albedo).iter().zip(scenes).enumerate()
        {
            let expected = reference::albedo(&decoded, scene, SIZE);
            assert!(expected.iter().filter(|pixel| pixel[3] != 0).count() > 50, "too little is in view");
            let wrong = picture.iter().zip(&expected).filter(|(a, b)| a != b).count();
            assert!(1000 * wrong <= picture.len(), "{layout}, scene {index}: {wrong} pixels differ");
        }
    }
}

/// Returns the asset in the colours that the layout stores. For a DXT1 layout, texpresso decodes those.
fn as_decoded(original: &Asset, layout: Layout) -> Asset {
    let tree = &*original.voxels();
    let is_lossy = matches!(layout, Layout::Thesis | Layout::GridDxt);
    let blocks = is_lossy.then(|| tree.sort.best(|order| Blocks::encode(tree, order), |blocks| blocks.psnr));
    let frame = |frame| {
        let decode = |(voxel, (_, stored)): (Voxel, (_, usize))| {
            blocks
                .as_ref()
                .map_or(voxel, |blocks| Voxel { paint: blocks.paint(blocks.descriptors[stored]), ..voxel })
        };
        tree.voxels(frame).zip(tree.cells(frame)).map(decode).collect()
    };
    asset((0..tree.frames().len()).map(frame).collect())
}

#[test]
fn random_scenes_match_the_cpu_in_every_layout() {
    let mut random = fastrand::Rng::with_seed(1);
    let shapes = [(3, 1), (14, 5), (40, 200), (70, 1 << 24)];
    let assets = shapes.map(|(side, colors)| {
        asset(vec![
            random_frame(&mut random, side, colors),
            Vec::new(),
            random_frame(&mut random, side, colors),
        ])
        .in_colors(if colors == 200 { ColorCoding::Dxt1 } else { ColorCoding::Exact })
    });
    let mut vector = |reach: f32| Vec3::from([(); 3].map(|()| reach * (2.0 * random.f32() - 1.0)));
    let scenes = [1, 2, 3, 5, 8, 33, 100, 7].map(|count| {
        let instance = |index: usize| {
            // The scale is non-uniform, and mirrors half of the instances.
            let (scale, turn) = (vector(1.5), vector(3.0));
            let rotation = Quat::from_euler(EulerRot::XYZ, turn.x, turn.y, turn.z);
            let transform = Affine3A::from_scale_rotation_translation(
                scale + 0.3 * scale.signum(),
                rotation,
                vector(25.0),
            );
            Instance { frame: index as u32 / 4 % 3, ..placed(3 - index % 4, transform) }
        };
        let instances = (0..count).map(instance).collect();
        scene(vector(70.0).into(), vector(5.0).into(), instances)
    });
    assert_matches_the_cpu(&assets.map(Arc::new), &scenes, Layout::ALL);
}

#[test]
fn every_form_of_mask_and_of_colour_record_matches_the_cpu() {
    let mut random = fastrand::Rng::with_seed(2);
    let noise = noise_frame(&mut random, 40, 200);
    let repaint = |voxel: &Voxel| Voxel { paint: Paint::from_word(random.u32(..)), ..*voxel };
    let assets = [
        asset(vec![noise.iter().map(repaint).collect()]),
        asset(vec![noise.clone()]).in_colors(ColorCoding::Dxt1),
        asset(vec![noise]),
    ];
    let from = |index, eye| scene(eye, [0.0, 20.0, 0.0], vec![placed(index, Affine3A::IDENTITY)]);
    let views = |index| [from(index, [41.0, 55.0, 47.0]), from(index, [-43.0, -11.0, -49.0])];
    assert_matches_the_cpu(&assets.map(Arc::new), &Vec::from_iter((0..3).flat_map(views)), &[Layout::Hyper]);
}

#[test]
fn axis_parallel_rays_and_cameras_inside_match_the_cpu() {
    let assets = [block([21, 21, 21], |cell| cell.iter().filter(|&&part| part % 10 < 2).count() >= 2)];
    let from = |position, target| scene(position, target, vec![placed(0, Affine3A::IDENTITY)]);
    let scenes = [
        from([0.25, 10.3, 40.0], [0.25, 10.3, 0.0]),
        from([-40.0, 5.7, 0.1], [0.0, 5.7, 0.1]),
        from([0.3, 60.0, 0.2], [0.3, 0.0, 0.2]),
        from([4.3, 5.1, 4.7], [-9.0, 11.0, -2.0]),
        from([0.2, 10.5, 0.1], [5.0, 9.0, 3.0]),
    ];
    assert_matches_the_cpu(&assets, &scenes, Layout::ALL);
}

#[test]
fn a_tree_of_the_greatest_depth_matches_the_cpu() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut voxels = random_frame(&mut random, 30, 50);
    voxels.iter_mut().for_each(|voxel| voxel.cell += glam::u16vec3(8180, 4080, 8180));
    voxels.extend([voxel([0; 3], [1; 3]), voxel([16_383, 4200, 16_383], [1; 3])]);
    let scenes = [scene([20.0, 8000.0, 30.0], [0.0, 4090.0, 0.0], vec![placed(0, Affine3A::IDENTITY)])];
    let scenes = scenes.map(|scene| Scene {
        camera: Camera { position: Vec3::new(9.0, 4140.0, 11.0), ..scene.camera },
        ..scene
    });
    assert_matches_the_cpu(
        &[asset(vec![voxels]).into()],
        &scenes,
        &[Layout::Hyper, Layout::Svo, Layout::Thesis],
    );
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn corpus_models_match_the_cpu() {
    let folder = corpus("vox");
    let names = [
        "ephtracy/T-Rex",
        "ephtracy/monu10",
        "ephtracy/menger",
        "ephtracy/nature",
        "ogt/test_groups",
        "vengi/robo",
    ];
    let assets = names.map(|name| Arc::new(Asset::load(&folder.join(format!("{name}.vox"))).unwrap()));
    let view = |(index, asset): (usize, &Arc<Asset>)| {
        let target = asset.placement.size * Vec3::Y / 2.0;
        let instance =
            Instance { frame: asset.voxels().frames().len() as u32 - 1, ..placed(index, Affine3A::IDENTITY) };
        scene(
            (target + asset.placement.size.max_element() * Vec3::new(0.71, 0.48, 0.8)).into(),
            target.into(),
            vec![instance],
        )
    };
    assert_matches_the_cpu(&assets, &assets.iter().enumerate().map(view).collect::<Vec<_>>(), Layout::ALL);
}

#[test]
fn no_ray_escapes_a_shell_whose_voxels_only_share_edges() {
    let assets = [block([41, 41, 41], |cell| cell.iter().map(|part| part.abs_diff(20)).sum::<u16>() == 20)];
    // Rays from the corners and the centres of cells meet edges exactly.
    let eyes = [[0.0, 20.5, 0.0], [0.5, 20.0, 0.5], [-3.5, 22.0, 1.5]];
    let directions = [[1.0, 1.0, 1.0], [-1.0, 0.0, 1.0], [0.0, 0.0, -1.0], [-1.0, -1.0, 0.0]];
    let look = |eye: [f32; 3], direction: [f32; 3]| {
        scene(eye, (Vec3::from(eye) + Vec3::from(direction)).into(), vec![placed(0, Affine3A::IDENTITY)])
    };
    let scenes: Vec<_> =
        eyes.iter().flat_map(|&eye| directions.map(|direction| look(eye, direction))).collect();
    for &layout in Layout::ALL {
        assert!(
            render(&assets, &scenes, layout, View::Albedo).iter().flatten().all(|pixel| pixel[3] == 255),
            "{layout}"
        );
    }
}

#[test]
fn normals_face_outwards_on_mirrored_instances_and_depth_falls_with_distance() {
    let assets = [block([4, 4, 4], |_| true)];
    let mirrored = vec![placed(0, Affine3A::from_scale(Vec3::new(-1.0, 1.0, -3.0)))];
    let scenes = [[0.0, 2.0, 20.0], [-9.0, 2.0, 0.0], [0.0, 2.0, 60.0]]
        .map(|eye| scene(eye, [0.0, 2.0, 0.0], mirrored.clone()));
    let centres = |view| {
        render(&assets, &scenes, Layout::Hyper, view)
            .iter()
            .map(|picture| picture[picture.len() / 2])
            .collect::<Vec<_>>()
    };
    let normals = centres(View::Normal);
    assert_eq!((normals[0][2], normals[1][0]), (255, 0));
    let depths = centres(View::Depth);
    assert!(depths[0][0] > depths[2][0]);
}

#[test]
fn reuse_paints_what_an_earlier_frame_stored() {
    let slab = |x: u16, rgb| (0..64).map(move |index| voxel([x + index % 4, index / 4 % 4, index / 16], rgb));
    let (kept, changed) = ([0, 255, 0], [0, 0, 255]);
    let assets = [asset(vec![
        slab(0, kept).chain(slab(4, [9; 3])).collect(),
        slab(0, kept).chain(slab(4, changed)).collect(),
    ])
    .into()];
    let scenes = [0, 1].map(|frame| {
        scene([0.0, 2.0, 12.0], [0.0, 2.0, 0.0], vec![Instance { frame, ..placed(0, Affine3A::IDENTITY) }])
    });
    for (layout, left) in [
        (Layout::Hyper, [255, 0, 255]),
        (Layout::Thesis, [255, 0, 255]),
        (Layout::Svo, kept),
        (Layout::Grid, kept),
    ] {
        let pictures = render(&assets, &scenes, layout, View::Reuse);
        let at = |frame: usize, offset| {
            pictures[frame][(pictures[0].len() / 2).strict_add_signed(offset)][..3].to_vec()
        };
        assert_eq!([at(0, -20), at(1, -20), at(1, 20)], [kept, left, changed], "{layout}");
    }
}

#[test]
fn the_beam_never_skips_a_voxel_that_is_smaller_than_a_tile() {
    let mut random = fastrand::Rng::with_seed(7);
    let dust = (0..4000).map(|_| voxel([(); 3].map(|()| random.u16(..200)), [random.u8(..); 3]));
    let eyes = [[150.0, 260.0, 170.0], [3.0, 101.0, 7.0], [0.3, 100.2, 420.0]];
    let scenes = eyes.map(|eye| scene(eye, [0.3, 100.2, 0.0], vec![placed(0, Affine3A::IDENTITY)]));
    assert_matches_the_cpu(&[asset(vec![dust.collect()]).into()], &scenes, &[Layout::Hyper, Layout::Svo]);
}

#[test]
fn an_empty_scene_is_all_misses() {
    let pictures = render(&[], &[scene([1.0; 3], [0.0; 3], Vec::new())], Layout::Hyper, View::Albedo);
    assert!(pictures[0].iter().all(|&pixel| pixel == [0; 4]));
}
