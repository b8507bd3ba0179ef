//! Tessellates a painted mesh so that each of its finest samples is a vertex. Vertex colours then lose no
//! detail.

use glam::{UVec2, Vec3};
use rustc_hash::FxHashMap;

use crate::geometry::{PaintedMesh, Rgb, WeldedMesh};

/// Returns the tessellated mesh, and the colour of each of its vertices.
pub fn surface(mesh: &PaintedMesh) -> (WeldedMesh, Vec<Rgb>) {
    let mut surface = WeldedMesh { positions: Vec::new(), triangles: Vec::new() };
    let (mut colors, mut vertex_indices) = (Vec::new(), FxHashMap::default());
    for face in 0..mesh.surface.triangles.len() {
        let patch = mesh.layout.patch(&mesh.levels, 0, face);
        let corners = mesh.surface.corners(face);
        let mut vertex = |point: UVec2| {
            // In double precision, two faces compute the same position for a point on their shared edge.
            let weights = [patch.resolution - point.element_sum(), point.x, point.y]
                .map(|weight| f64::from(weight) / f64::from(patch.resolution));
            let position: Vec3 = corners
                .iter()
                .zip(weights)
                .map(|(corner, weight)| corner.as_dvec3() * weight)
                .sum::<glam::DVec3>()
                .as_vec3();
            *vertex_indices.entry(position.to_array().map(f32::to_bits)).or_insert_with(|| {
                surface.positions.push(position);
                colors.push((patch.get(point) + 0.5).as_u8vec3().into());
                colors.len() as u32 - 1
            })
        };
        for point in
            (0..patch.resolution).flat_map(|j| (0..patch.resolution - j).map(move |i| UVec2::new(i, j)))
        {
            let [here, along, above] = [point, point + UVec2::X, point + UVec2::Y].map(&mut vertex);
            surface.triangles.push([here, along, above]);
            if point.element_sum() + 2 <= patch.resolution {
                surface.triangles.push([along, vertex(point + 1), above]);
            }
        }
    }
    (surface, colors)
}
