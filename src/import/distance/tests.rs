//! Checks signed distances of meshes against exact boxes and against real meshes.

use glam::Vec3;

use super::{shape, thin_fraction};
use crate::{
    asset::{Asset, AssetData, Kind, LoadOptions},
    codec::sdf::{Field, Quantizer},
    geometry::{MeshMaterial, WeldedMesh, cells_of},
    testing::{box_distance, corpus, cuboid},
};

fn bake(surface: &WeldedMesh, growth: f32) -> anyhow::Result<Field> {
    let quantizer = Quantizer::new(40, None, None);
    Field::encode(
        &shape(surface.clone(), &MeshMaterial::CLAY, 40, quantizer.band, growth)?,
        quantizer,
        0.0,
        |_, _| (),
    )
}

fn joined(first: WeldedMesh, second: WeldedMesh) -> WeldedMesh {
    let moved =
        second.triangles.iter().map(|corners| corners.map(|corner| corner + first.positions.len() as u32));
    WeldedMesh {
        triangles: first.triangles.iter().copied().chain(moved).collect(),
        positions: [first.positions, second.positions].concat(),
    }
}

fn volume(field: &Field) -> f64 {
    cells_of(field.lattice.size)
        .map(|sample| f64::from((0.5 - field.sample(sample)).clamp(0.0, 1.0)))
        .sum::<f64>()
        * field.lattice.cell_size.powi(3)
}

#[test]
fn signs_are_correct_for_inverted_open_inconsistent_and_intersecting_boxes() {
    let half = Vec3::new(3.0, 1.0, 1.5);
    let (mut inverted, mut open) = (cuboid(half), cuboid(half));
    inverted.triangles.iter_mut().for_each(|corners| corners.reverse());
    open.triangles.drain(..2);
    let mut patchy = cuboid(half);
    let mut two_sided = cuboid(half);
    let crossing = Vec3::new(0.5, 2.0, 1.0);
    patchy.triangles[..5].iter_mut().for_each(|corners| corners.reverse());
    two_sided.triangles.extend(&inverted.triangles);
    let crossed_wrongly = joined(inverted.clone(), cuboid(crossing));
    for (surface, other) in [
        (cuboid(half), half),
        (inverted, half),
        (open, half),
        (patchy, half),
        (two_sided, half),
        (crossed_wrongly, crossing),
        (joined(cuboid(half), cuboid(Vec3::new(0.5, 2.0, 1.0))), Vec3::new(0.5, 2.0, 1.0)),
    ] {
        let field = bake(&surface, 0.0).unwrap();
        for sample in cells_of(field.lattice.size) {
            let point = (field.lattice.origin + sample.as_dvec3() * field.lattice.cell_size).as_vec3();
            let exact =
                box_distance(point, half).min(box_distance(point, other)) / field.lattice.cell_size as f32;
            assert!(exact.abs() < 0.5 || exact * field.sample(sample) > 0.0, "at {point}");
        }
    }
}

#[test]
fn a_cavity_stays_empty() {
    let mut cavity = cuboid(Vec3::splat(0.5));
    cavity.triangles.iter_mut().for_each(|corners| corners.reverse());
    assert!((volume(&bake(&joined(cuboid(Vec3::ONE), cavity), 0.0).unwrap()) - 7.0).abs() < 0.1);
}

#[test]
fn thin_parts_are_noticed_and_can_be_thickened() {
    let solid = cuboid(Vec3::ONE);
    let finned = joined(cuboid(Vec3::ONE), cuboid(Vec3::new(3.0, 0.01, 3.0)));
    let fraction = |surface: &WeldedMesh, growth| {
        bake(surface, growth)
            .map(|field| thin_fraction(surface, field.lattice, |point| field.distance(point)))
            .unwrap()
    };
    assert!(fraction(&solid, 0.0) == 0.0 && fraction(&finned, 0.0) < 1.0 && fraction(&finned, 0.7) == 0.0);
    let sheet = cuboid(Vec3::new(3.0, 0.01, 3.0));
    assert!(
        bake(&sheet, 0.0).err().unwrap().to_string().contains("--thicken") && fraction(&sheet, 0.7) == 0.0
    );
}

fn corpus_field(path: std::path::PathBuf, resolution: u32) -> Asset {
    Asset::load_with(
        &[path],
        &LoadOptions { kind: Some(Kind::Sdf), resolution: Some(resolution), ..LoadOptions::default() },
    )
    .unwrap()
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn corpus_meshes_enclose_their_volumes_and_have_no_streaks() {
    let folder = corpus("meshes");
    let expected: serde_json::Value =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    for (name, facts) in expected
        .as_object()
        .unwrap()
        .iter()
        .filter(|mesh| !mesh.0.contains("tray") && !mesh.0.contains("Spider"))
    {
        let AssetData::Field(field) = corpus_field(folder.join(name), 128).data else { panic!() };
        let fraction = volume(&field) / facts["volume"].as_f64().unwrap().abs();
        assert!(facts["watertight"] == false || (fraction - 1.0).abs() < 0.02, "{name}: {fraction}");
        // A streak is a change of sign far from any surface.
        let flips_sign = |sample, step| field.sample(sample) * field.sample(sample + step) < -1.0;
        assert!(
            !cells_of(field.lattice.size - 1)
                .any(|sample| glam::UVec3::AXES.iter().any(|&step| flips_sign(sample, step))),
            "{name}"
        );
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn the_dragon_is_within_the_published_sizes_and_close_to_its_mesh() {
    let path = corpus("meshes/xyzrgb_dragon_100k.obj");
    let asset = corpus_field(path, 513);
    assert!(asset.gpu_bytes().unwrap() <= 3_617_587 && asset.to_reel().unwrap().len() <= 533 << 10);
    assert!(matches!(asset.data, AssetData::Field(Field { error: [..0.15, ..0.5], .. })));
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn on_the_dragon_the_curve_beats_residuals_against_the_mip() {
    let path = corpus("meshes/xyzrgb_dragon_100k.obj");
    let AssetData::Field(field) = corpus_field(path, 128).data else { panic!() };
    assert_eq!(field.trials().iter().filter(|trial| trial.on_the_curve < trial.against_the_mip).count(), 2);
}
