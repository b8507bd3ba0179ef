//! Meshes on the GPU, compared with their source textures and checked for watertightness.

use std::sync::Arc;

use glam::{Affine3A, DMat3, DVec3, Quat, Vec3};

use super::{Layout, SIZE, View, placed, render, scene};
use crate::{
    asset::{Asset, Kind, LoadOptions},
    color::srgb_bytes,
    generate::Generator,
    testing::{corpus, reference},
};

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn a_picture_agrees_with_the_original_texture_to_35_decibels() {
    let folder = corpus("textured");
    for (name, texture) in
        [("spot/spot_triangulated.obj", Some("spot/spot_texture.png")), ("fuze/fuze.obj", None)]
    {
        let options = LoadOptions {
            kind: Some(Kind::Mesh),
            texture: texture.map(|name| folder.join(name)),
            ..LoadOptions::default()
        };
        let mesh = Asset::source_mesh(&folder.join(name), &options).unwrap();
        let asset = Asset::load_with(&[folder.join(name)], &options).unwrap();
        let (positions, size) = ((mesh.pose)(0), asset.placement.size);
        let origin = positions.iter().copied().reduce(Vec3::min).unwrap() + size * Vec3::new(0.5, 0.0, 0.5);
        let view = scene(
            (size.max_element() * Vec3::new(0.9, 0.8, -0.6)).into(),
            (size * Vec3::Y / 2.0).into(),
            vec![placed(0, Affine3A::IDENTITY)],
        );
        let expected = reference::picture(&view, SIZE, |_, eye, direction| {
            let hits = mesh.triangles.iter().filter_map(|&triangle| {
                let [a, b, c] =
                    triangle.corners.map(|corner| (positions[corner as usize] - origin).as_dvec3());
                let DVec3 { x: u, y: v, z: t } =
                    DMat3::from_cols(b - a, c - a, -direction).inverse() * (eye - a);
                (u >= 0.0 && v >= 0.0 && u + v <= 1.0)
                    .then(|| (t, mesh.color(triangle, DVec3::new(1.0 - u - v, u, v).as_vec3())))
            });
            hits.min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|(t, color)| (t, glam::U8Vec3::from(srgb_bytes(color.truncate())).extend(255).into()))
        });
        let picture = render(&[asset.into()], &[view], Layout::Hyper, View::Albedo).remove(0);
        let covered = picture
            .iter()
            .zip(&expected)
            .filter(|(actual, reference_pixel)| actual[3] != 0 || reference_pixel[3] != 0);
        let errors: Vec<f64> = covered
            .flat_map(|(actual, reference_pixel)| {
                [0, 1, 2].map(|part| f64::from(actual[part].abs_diff(reference_pixel[part])).powi(2))
            })
            .collect();
        let psnr = 10.0 * (255.0 * 255.0 * errors.len() as f64 / errors.iter().sum::<f64>()).log10();
        println!("{name}: {psnr:.1} dB");
        assert!(psnr >= 35.0 && errors.len() > 4000, "{name}: {psnr} dB");
    }
}

#[test]
fn no_ray_slips_out_of_a_closed_mesh() {
    let assets = [Arc::new(Asset::generate(Generator::Vase, Some(1)).unwrap())];
    // Rays from the vase's axis meet its poles and its seams exactly.
    let directions = [Vec3::X, Vec3::NEG_Y, Vec3::Y, Vec3::NEG_Z, Vec3::ONE, Vec3::new(1.0, 0.0, 1.0)];
    let transforms = [
        Affine3A::IDENTITY,
        Affine3A::from_scale_rotation_translation(
            Vec3::new(-3.0, 0.1, 1.0),
            Quat::from_rotation_z(1.0),
            Vec3::splat(900.0),
        ),
    ];
    let look = |transform: Affine3A, direction: Vec3| {
        let eye = transform.transform_point3(Vec3::Y * 40.0);
        scene(eye.into(), (eye + direction).into(), vec![placed(0, transform)])
    };
    let scenes: Vec<_> = transforms
        .iter()
        .flat_map(|&transform| directions.map(|direction| look(transform, direction)))
        .collect();
    assert!(
        render(&assets, &scenes, Layout::Hyper, View::Albedo).iter().flatten().all(|pixel| pixel[3] == 255)
    );
}
