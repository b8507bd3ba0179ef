//! Tests of the Mesh Colors Codec's transform, its round trip and its rate against the thesis's.

use glam::Vec3;
use proptest::prelude::*;

use super::{
    Chroma, Coding, MeshColors, Mips,
    dct::{BlockShape, Samples},
    gain,
};
use crate::{
    asset::{Asset, LoadOptions},
    codec::{ByteReader, ByteWriter},
    geometry::{Material, PaintedMesh, WeldedMesh},
    import::paint,
    testing::{corpus, seeded},
};

/// A random non-manifold mesh. It has few vertices, so many faces meet at an edge, and they lie on a small
/// grid, so some faces have no area.
fn random_mesh(seed: u64, finest: u8) -> PaintedMesh {
    let mut random = fastrand::Rng::with_seed(seed);
    let positions: Vec<Vec3> =
        (0..6).map(|index| Vec3::new(index as f32, random.u8(..2).into(), random.u8(..2).into())).collect();
    let triangle = |_| {
        let mut corners = [0, 1, 2, 3, 4, 5];
        random.shuffle(&mut corners);
        [corners[0], corners[1], corners[2]]
    };
    let triangles: std::collections::BTreeSet<_> = (0..9).map(triangle).map(WeldedMesh::identity).collect();
    let surface = WeldedMesh { positions, triangles: triangles.into_iter().collect() };
    let ranks: Vec<u8> = (0..surface.triangles.len())
        .map(|face| if face == 0 { finest } else { random.u8(..=finest) })
        .collect();
    let color = |face, weights: Vec3| {
        (9.0 * glam::Mat3::from_cols_array_2d(&surface.corners(face).map(Into::into)).mul_vec3(weights))
            .map(|at| 0.5 + 0.4 * at.sin())
    };
    PaintedMesh {
        materials: vec![Material::MATTE],
        ..paint::paint(surface.clone(), &ranks, |_| 0, color).unwrap()
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_partial_block_survives_its_transform_and_keeps_its_mean(seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        for shape in (1..=15).map(|diagonals| BlockShape::for_face(diagonals, 50)).chain((1..=8).map(|length| BlockShape::for_edge(length, 50))) {
            let original: Samples = [(); 8].map(|()| [(); 8].map(|()| Vec3::splat(255.0 * random.f32())));
            let (mut block, mut flat) = (original, [[Vec3::splat(77.0); 8]; 8]);
            shape.forward(&mut block);
            shape.inverse(&mut block);
            shape.forward(&mut flat);
            for (order, (at, _)) in shape.scan.iter().enumerate() {
                let [before, after, level] = [original, block, flat].map(|block| block[at.y as usize][at.x as usize].x);
                prop_assert!((before - after).abs() < 1e-2 && (level - 77.0 * f32::from(order == 0)).abs() < 1e-2);
            }
        }
    }

    #[test]
    fn the_decoder_gets_what_the_encoder_measured(seed: u64, finest in 0..=7u8, quality in prop_oneof![Just(100), 1..100u8], is_half: bool, is_separate: bool) {
        let (chroma, mips) = (if is_half { Chroma::Half } else { Chroma::Full }, if is_separate { Mips::Separate } else { Mips::Differences });
        let (baked, mut out) = (random_mesh(seed, finest), ByteWriter::default());
        let coded = MeshColors::encode(random_mesh(seed, finest), Coding { quality, chroma, mips }).unwrap();
        coded.write(&mut out);
        let read = MeshColors::read(&mut ByteReader(&out.0)).unwrap();
        prop_assert!(read.mesh.levels == coded.mesh.levels && read.pack(1 << 30).is_ok());
        prop_assert!(read.psnr.y > if quality < 100 { 14.0 } else if is_half { 40.0 } else { 52.0 }, "{:?}", read.psnr);
        let vertices = baked.layout.vertex_samples(0);
        prop_assert_eq!(&read.mesh.levels[0][vertices.clone()], &baked.levels[0][vertices]);
    }

    #[test]
    fn faces_of_any_resolutions_agree_along_their_edges_in_every_level(seed: u64) {
        let PaintedMesh { layout, levels, .. } = random_mesh(seed, 5);
        for (level, (index, face)) in (0..levels.len()).flat_map(|level| layout.faces.iter().enumerate().map(move |face| (level, face))) {
            let patch = layout.patch(&levels, level, index);
            for (side, step) in (0..3).flat_map(|side| (0..=patch.resolution).map(move |step| (side, step))) {
                let (edge, fraction) = (face.edges[side] as usize, step as f32 / patch.resolution as f32);
                let fraction = if layout.edges[edge].ends[0] == face.corners[side] { fraction } else { 1.0 - fraction };
                prop_assert!(layout.edges[edge].rank <= face.rank && patch.get(patch.on_side(side, step)) == layout.along(&levels, level, edge, fraction));
            }
        }
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn spot_passes_the_thesiss_two_points_and_gains_by_mip_differences() {
    let folder = corpus("textured/spot");
    let options = LoadOptions { texture: Some(folder.join("spot_texture.png")), ..LoadOptions::default() };
    let baked =
        paint::bake(&Asset::source_mesh(&folder.join("spot_triangulated.obj"), &options).unwrap(), Some(16))
            .unwrap();
    assert_eq!(baked.levels[0].len(), 2930 + 15 * 8784 + 105 * 5856);
    let outcome =
        |quality, chroma, mips| MeshColors::measure_coding(&baked, Coding { quality, chroma, mips }).unwrap();
    for (chroma, [ratio, y, cb, cr]) in
        [(Chroma::Full, [6.47, 51.56, 54.18, 53.46]), (Chroma::Half, [8.41, 51.42, 48.3, 46.38])]
    {
        let ours = outcome(95, chroma, Mips::Differences);
        assert!(
            ours.ratio as f32 > ratio && ours.psnr.y > y && ours.psnr.cb > cb && ours.psnr.cr > cr,
            "{} at {:?}",
            ours.ratio,
            ours.psnr
        );
    }
    let [differences, separate] = [Mips::Differences, Mips::Separate]
        .map(|mips| [70, 85, 95].map(|quality| outcome(quality, Chroma::Full, mips)));
    assert!(gain(&differences, &separate).unwrap() > 0.0);
}
