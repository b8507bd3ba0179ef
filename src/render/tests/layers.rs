//! Layered volumes on the GPU, compared with a CPU traversal of the dense labels.

use std::sync::Arc;

use glam::{Affine3A, DVec3, DVec4, Mat3, U8Vec3, UVec3, Vec3};

use super::{Layout, Picture, SIZE, View, disagreement, placed, render, scene};
use crate::{
    asset::{Asset, AssetData},
    codec::quadstack::QuadStack,
    geometry::{Style, Volume, Z_UP, cell_index},
    scene::{Cut, Instance, InstanceParams, LayerOverride, Scene},
    testing::{reference, strata, volume},
};

const CELLS: UVec3 = UVec3::new(75, 52, 37);

/// Renders on the CPU, cell by cell through the dense labels. The ray's segment in each cell is sampled at
/// many points, to find how much of it the cuts leave.
fn traversed(scene: &Scene, asset: &Asset, labels: &[u16]) -> Picture {
    let AssetData::Layers(stack) = &asset.data else { panic!() };
    let to_source = (Affine3A::from_mat3(stack.axes.inverse() * stack.to_world()) * asset.placement.to_cells)
        .as_daffine3();
    reference::picture(scene, SIZE, |instance, origin: DVec3, direction: DVec3| {
        let InstanceParams { cut, layers, .. } = instance.params.as_deref()?;
        let mut sum = DVec4::ZERO;
        let is_cut = |point: Vec3| {
            cut.normal.dot(point - cut.point) > 0.0
                || point.cmpgt(cut.corner).all() && point.cmplt(cut.other_corner).all()
        };
        for (cell, [from, to]) in reference::cells_along(
            to_source.transform_point3(origin),
            to_source.transform_vector3(direction),
            CELLS.as_ivec3(),
        ) {
            let label = labels[cell_index(cell.as_uvec3(), CELLS)];
            let style = Style::of_label(label);
            let change = layers
                .iter()
                .rfind(|layer| layer.0.contains(&label))
                .map_or(LayerOverride::default(), |layer| layer.1);
            if change.visible.unwrap_or(style.visible) && sum.w < 1.0 {
                let kept = (0..=200)
                    .filter(|&piece| {
                        !is_cut(
                            (origin + (from + (to - from) * f64::from(piece) / 200.0) * direction).as_vec3(),
                        )
                    })
                    .count();
                let length = (to - from) * direction.length() * kept as f64 / 201.0;
                let alpha = 1.0 - (1.0 - f64::from(change.opacity.unwrap_or(1.0))).powf(length / 10.0);
                sum += (1.0 - sum.w) * alpha * U8Vec3::from(style.color).as_dvec3().extend(1.0);
            }
        }
        (sum.w > 0.0)
            .then(|| (0.0, ((sum.truncate() / sum.w).extend(255.0 * sum.w) + 0.5).as_u8vec4().into()))
    })
}

#[test]
fn layers_match_a_walk_of_the_dense_volume_when_hidden_translucent_and_cut() {
    let hidden = LayerOverride { visible: Some(false), ..LayerOverride::default() };
    let shown = LayerOverride { visible: Some(true), opacity: Some(0.1), ..LayerOverride::default() };
    let translucent = LayerOverride { opacity: Some(0.4), ..LayerOverride::default() };
    let plane = Cut { point: Vec3::new(3.0, 20.0, 0.0), normal: Vec3::new(0.3, 0.5, 1.0), ..Cut::default() };
    let both = Cut { corner: Vec3::new(2.3, 9.4, -12.2), other_corner: Vec3::new(90.0, 90.0, 90.0), ..plane };
    for (seed, count, noise, axis) in [(1, 6, 0.0, 2), (2, 6, 0.01, 0), (3, 600, 0.3, 1)] {
        let labels = strata(&mut fastrand::Rng::with_seed(seed), CELLS, count, noise);
        let source = Volume {
            axes: Z_UP * Mat3::from_diagonal(Vec3::new(1.0, if axis == 0 { -1.5 } else { 1.0 }, 1.0)),
            ..volume(CELLS, &labels)
        };
        let assets = [Arc::new(Asset::new(
            "layers".into(),
            AssetData::Layers(QuadStack::encode(&source, Some(axis)).unwrap()),
        ))];
        let cases = [
            (Cut::default(), vec![]),
            (plane, vec![(1..=count / 2, hidden)]),
            (both, vec![]),
            (both, vec![(count / 2..=count, translucent)]),
            (Cut::default(), vec![(0..=0, shown), (1..=count / 3, translucent)]),
        ];
        let eyes = [[60.0, 70.0, 75.0], [-20.3, 34.1, 12.2], [-45.0, -40.0, -50.0]];
        let view = |eye, (cut, layers): &(Cut, Vec<_>)| {
            let params = Some(Box::new(InstanceParams {
                cut: *cut,
                layers: layers.clone(),
                ..InstanceParams::default()
            }));
            scene(eye, [0.1, 12.0, 0.2], vec![Instance { params, ..placed(0, Affine3A::IDENTITY) }])
        };
        let scenes: Vec<Scene> = cases.iter().flat_map(|params| eyes.map(|eye| view(eye, params))).collect();
        let [pictures, dense] =
            [Layout::Hyper, Layout::Grid].map(|layout| render(&assets, &scenes, layout, View::Albedo));
        for (index, scene) in scenes.iter().enumerate() {
            let expected = traversed(scene, &assets[0], &labels);
            let wrong = [&pictures, &dense].map(|pictures| disagreement(&pictures[index], &expected, 3));
            assert!(wrong.iter().all(|&wrong| wrong < 0.002), "volume {seed}, scene {index}: {wrong:?}");
        }
    }
}
