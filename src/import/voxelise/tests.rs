//! Checks the voxeliser against a reference overlap test and against the volumes of real meshes.

use std::collections::HashSet;

use glam::{DVec3, IVec3, UVec3};
use proptest::prelude::*;

use super::grid_triangle::GridTriangle;
use crate::{
    asset::{Asset, LoadOptions},
    testing::{corpus, seeded},
};

/// A reference test of triangle-box overlap, by the separating axis theorem with all 13 axes.
fn touches(corners: [DVec3; 3], centre: DVec3, half_side: f64) -> bool {
    let edges = [0, 1, 2].map(|edge| corners[(edge + 1) % 3] - corners[edge]);
    let crossed = edges.iter().flat_map(|edge| DVec3::AXES.map(|axis| axis.cross(*edge)));
    crossed.chain(DVec3::AXES).chain([edges[0].cross(edges[1])]).all(|axis| {
        let projections = DVec3::from(corners.map(|corner| axis.dot(corner - centre)));
        let radius = half_side * axis.abs().element_sum();
        projections.min_element() <= radius && projections.max_element() >= -radius
    })
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_triangle_yields_exactly_the_cells_that_it_touches(points: [[u8; 3]; 3], is_aligned: bool) {
        // Aligned corners make edges and planes that run along the axes.
        let corners = points.map(|point| DVec3::from(point.map(|part| if is_aligned { f64::from(part % 3) * 3.5 } else { f64::from(part) / 31.9 })) + 0.25);
        let Some(grid_triangle) = GridTriangle::new(corners, UVec3::ZERO, UVec3::splat(8)) else { return Ok(()) };
        let mut found = HashSet::new();
        grid_triangle.for_each_cell(|cell| assert!(found.insert(cell)));
        for cell in (0..729).map(|index| UVec3::new(index % 9, index / 9 % 9, index / 81)) {
            let half_side = if found.contains(&cell) { 0.500_001 } else { 0.499_999 };
            prop_assert_eq!(touches(corners, cell.as_dvec3() + 0.5, half_side), found.contains(&cell), "{}", cell);
        }
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]
fn a_26_connected_flood_fill_does_not_leak_into_closed_meshes() {
    let folder = corpus("meshes");
    let expected: serde_json::Value =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    for name in ["fandisk.obj", "featuretype.ply", "horse.ply", "spot_quadrangulated.obj"] {
        let options = LoadOptions { resolution: Some(70), ..LoadOptions::default() };
        let tree = Asset::load_with(&[folder.join(name)], &options).unwrap().into_tree();
        let size = tree.bounds().size().as_ivec3();
        assert_eq!(size.max_element(), 70, "{name}");

        let mut reached: HashSet<IVec3> = tree.voxels(0).map(|voxel| voxel.cell.as_ivec3()).collect();
        let (shell, mut stack) = (reached.len() as f64, vec![IVec3::NEG_ONE]);
        while let Some(cell) = stack.pop() {
            let neighbours = (0..27).map(|index| cell + IVec3::new(index % 3, index / 3 % 3, index / 9) - 1);
            stack.extend(
                neighbours.filter(|&next| {
                    next.min_element() >= -1 && next.cmple(size).all() && reached.insert(next)
                }),
            );
        }
        let inside = f64::from((size + 2).element_product()) - reached.len() as f64;
        let longest = expected[name]["extents"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(|side| side.as_f64())
            .fold(0.0, f64::max);
        let volume = expected[name]["volume"].as_f64().unwrap().abs() * (70.0 / longest).powi(3);
        assert!(
            inside < volume && volume < inside + shell,
            "{name}: {inside} inside, {shell} on the surface, {volume} expected"
        );
    }
}
