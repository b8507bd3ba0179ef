//! Distance fields on the GPU, compared with the CPU decoder.

use std::sync::Arc;

use glam::{Affine3A, DVec3, Quat, Vec3};

use super::{Layout, Picture, SIZE, View, disagreement, placed, render, scene};
use crate::{
    asset::{Asset, AssetData},
    codec::sdf::{Field, Quantizer},
    scene::{FieldParams, Instance, InstanceParams, Scene},
    testing::{box_distance, field, reference, shape},
};

fn asset(field: Field) -> Arc<Asset> {
    Asset::new("field".into(), AssetData::Field(field)).into()
}

/// Renders `--view normal` on the CPU, by ray marching in tiny steps. `distance` takes a point in the asset's
/// units.
fn ray_marched(scene: &Scene, distance: impl Fn(&Instance, Vec3) -> f32 + Sync) -> Picture {
    reference::picture(scene, SIZE, |instance, origin: DVec3, direction: DVec3| {
        let at = |t: f64| (origin + t * direction).as_vec3();
        let mut t = 0.0;
        while let left @ 0.0.. = distance(instance, at(t)) {
            t += f64::from(0.01 + 0.2 * left) / direction.length();
            (t < 400.0).then_some(())?;
        }
        let corners = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]]
            .map(|direction| -Vec3::from(direction));
        let gradient: Vec3 =
            corners.iter().map(|direction| direction * distance(instance, at(t) + 0.45 * direction)).sum();
        let normal = (instance.transform.matrix3.inverse().transpose() * gradient).normalize();
        Some((t, (128.0 + 127.5 * normal).as_u8vec3().extend(255).into()))
    })
}

fn decoded(asset: &Asset, point: Vec3) -> f32 {
    let (AssetData::Field(field), point) = (&asset.data, asset.placement.to_cells.transform_point3(point))
    else {
        panic!()
    };
    let within = point.clamp(Vec3::ZERO, (field.lattice.size - 1).as_vec3());
    if within == point { field.distance(point) } else { field.distance(within).hypot(within.distance(point)) }
}

fn scene_with(field: FieldParams) -> Scene {
    let params = Some(Box::new(InstanceParams { field, target: Some(1), ..InstanceParams::default() }));
    scene([50.0, 60.0, 70.0], [0.0, 22.0, 0.0], vec![Instance { params, ..placed(0, Affine3A::IDENTITY) }])
}

#[test]
fn fields_of_every_depth_match_the_decoder_however_they_are_placed() {
    let lumps = || {
        shape(57, |point| (point.length() - 0.75 + 0.1 * (7.0 * point).map(f32::sin).element_product()) / 1.7)
    };
    let assets = [4, 5, 6, 7, 8]
        .map(|bits| asset(Field::encode(&lumps(), Quantizer { bits, band: 1.9 }, 0.0, |_, _| ()).unwrap()));
    let transform = |index: usize| {
        Affine3A::from_scale_rotation_translation(
            Vec3::new(-0.6, 0.9, 0.5),
            Quat::from_rotation_x(index as f32),
            Vec3::X * (24.0 * index as f32 - 48.0),
        )
    };
    let scenes = [[3.0, 20.0, 110.0], [12.0, 30.0, 22.0]]
        .map(|eye| scene(eye, [0.0; 3], (0..5).map(|index| placed(index, transform(index))).collect()));
    for (picture, scene) in render(&assets, &scenes, Layout::Hyper, View::Normal).iter().zip(&scenes) {
        let wrong = disagreement(
            picture,
            &ray_marched(scene, |instance, point| decoded(&assets[instance.asset], point)),
            4,
        );
        assert!(wrong < 0.002, "{wrong}");
    }
}

#[test]
fn inflating_and_morphing_match_the_decoder() {
    let assets = [
        field(48, |point| point.length() - 0.8),
        field(60, |point| box_distance(point, Vec3::new(0.9, 0.4, 0.5))),
    ]
    .map(asset);
    let scenes = [(1.5, 0.0), (-1.5, 0.0), (9.0, 0.0), (0.0, 0.4), (0.5, 1.0)]
        .map(|(inflation, morph)| scene_with(FieldParams { inflation, morph, is_cubic: false }));
    let origins = assets.each_ref().map(|asset| Vec3::from(asset.placement.to_cells.translation));
    let offset = (origins[0] - origins[1]) - (origins[0] - origins[1]).round();
    for (picture, scene) in render(&assets, &scenes, Layout::Hyper, View::Normal).iter().zip(&scenes) {
        let FieldParams { inflation, morph, .. } = scene.instances[0].params.as_ref().unwrap().field;
        let expected = ray_marched(scene, |_, point| {
            (1.0 - morph) * decoded(&assets[0], point) + morph * decoded(&assets[1], point + offset)
                - inflation
        });
        assert!(
            disagreement(picture, &expected, 5) < 0.002,
            "{inflation}, {morph}: {}",
            disagreement(picture, &expected, 5)
        );
    }
}

#[test]
fn a_sphere_has_the_normals_of_its_formula_with_either_filter() {
    let assets = [0, 1].map(|_| asset(field(48, |point| point.length() - 1.0)));
    let radius = assets[0].placement.size.y / 2.0;
    let scenes = [false, true].map(|is_cubic| scene_with(FieldParams { is_cubic, ..FieldParams::default() }));
    let expected = ray_marched(&scenes[0], |_, point| point.distance(Vec3::Y * radius) - radius);
    for picture in render(&assets, &scenes, Layout::Hyper, View::Normal) {
        assert!(disagreement(&picture, &expected, 4) < 0.002, "{}", disagreement(&picture, &expected, 4));
    }
}

#[test]
fn no_ray_gets_out_of_a_shell_that_is_barely_thicker_than_a_cell() {
    let assets = [asset(field(100, |point| (point.length() - 0.9).abs() - 0.0125))];
    let scenes = [[1.0, 47.0, 1.0], [-9.0, 50.0, 0.0], [0.0, 9.0, 1.0]]
        .map(|target| scene([0.0, 47.0, 0.0], target, vec![placed(0, Affine3A::IDENTITY)]));
    assert!(
        render(&assets, &scenes, Layout::Hyper, View::Albedo)
            .iter()
            .flatten()
            .all(|&pixel| pixel == [200, 200, 200, 255])
    );
}
