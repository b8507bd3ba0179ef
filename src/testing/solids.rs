//! Small distance fields, volumes and meshes for tests.

use glam::{DVec3, UVec3, Vec3};

use crate::{
    codec::sdf::{Field, Quantizer},
    geometry::{Cells, DistanceFunction, Lattice, Material, Volume, WeldedMesh, Z_UP, cells_of},
};

/// The signed distance to a box at the origin with the half extents `half`.
pub fn box_distance(point: Vec3, half: Vec3) -> f32 {
    (point.abs() - half).max(Vec3::ZERO).length() + (point.abs() - half).max_element().min(0.0)
}

/// Wraps a distance formula that is defined on the cube from -1 to 1.
pub fn shape(resolution: u32, formula: impl Fn(Vec3) -> f32 + Send + Sync + 'static) -> DistanceFunction {
    let lattice = Lattice::around([DVec3::NEG_ONE, DVec3::ONE], resolution, 0.0, 0.0).unwrap();
    DistanceFunction::from_formula(lattice, [200; 3], Material::MATTE, formula)
}

pub fn field(resolution: u32, formula: fn(Vec3) -> f32) -> Field {
    Field::encode(&shape(resolution, formula), Quantizer::new(resolution, None, None), 0.0, |_, _| ())
        .unwrap()
}

/// A box at the origin with the half extents `half`. Its first two triangles are its -X face.
pub fn cuboid(half: Vec3) -> WeldedMesh {
    let quads = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    WeldedMesh {
        positions: cells_of(UVec3::splat(2)).map(|corner| (2.0 * corner.as_vec3() - 1.0) * half).collect(),
        triangles: quads.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect(),
    }
}

/// The labels of wavy layers that pinch out, under empty space. The fraction `noise` of the cells gets a
/// random label.
pub fn strata(random: &mut fastrand::Rng, size: UVec3, labels: u16, noise: f32) -> Vec<u16> {
    let layers: Vec<_> = (1..=7)
        .map(|index| (random.u16(1..=labels), index as f32 / 9.0, 0.2 * random.f32(), 0.2 * random.f32()))
        .collect();
    let label = |cell: UVec3| {
        let Vec3 { x, y, z } = cell.as_vec3();
        let layer = layers.iter().find(|(_, top, along_x, along_y)| {
            z / (size.z as f32) < top + 0.12 * (along_x * x + along_y * y).sin()
        });
        if random.f32() < noise { random.u16(..=labels) } else { layer.map_or(0, |layer| layer.0) }
    };
    cells_of(size).map(label).collect()
}

pub fn volume(size: UVec3, labels: &[u16]) -> Volume {
    Volume { size, cells: Cells::Dense(labels.into()), axes: Z_UP, styles: Vec::new() }
}
