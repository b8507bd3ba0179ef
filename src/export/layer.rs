//! Extracts one label of a volume as a closed mesh, made of the cell faces that border on any other label.

use std::ops::Range;

use anyhow::{Result, ensure};
use glam::{Affine3A, IVec2, IVec3};
use rustc_hash::FxHashMap;

use crate::{
    codec::quadstack::QuadStack,
    geometry::{MAX_TRIANGLES, WeldedMesh, cells_of},
};

/// Builds the mesh of `label`. `to_world` transforms from cells, with z as the stacking axis.
pub fn surface(volume: &QuadStack, label: u16, to_world: Affine3A) -> Result<WeldedMesh> {
    let size = volume.size();
    let is_mirrored = to_world.matrix3.determinant() < 0.0;
    let spans = |column: IVec2| -> Vec<Range<u16>> {
        let is_inside = column.as_uvec2().cmplt(size.truncate()).all();
        let stack = if is_inside { volume.stack(column.as_uvec2(), 0..size.z) } else { Default::default() };
        stack.spans().filter(|span| span.0 == label).map(|span| span.1).collect()
    };
    let mut surface = WeldedMesh { positions: Vec::new(), triangles: Vec::new() };
    let mut vertex_indices = FxHashMap::default();
    let mut add_face = |cell: IVec3, axis: usize, is_high: bool| {
        let corner = cell + IVec3::AXES[axis] * i32::from(is_high);
        let u = IVec3::AXES[(axis + 1) % 3];
        let v = IVec3::AXES[(axis + 2) % 3];
        let (u, v) = if is_high == is_mirrored { (v, u) } else { (u, v) };
        let [a, b, c, d] = [corner, corner + u, corner + u + v, corner + v].map(|point| {
            *vertex_indices.entry(point).or_insert_with(|| {
                surface.positions.push(to_world.transform_point3(point.as_vec3()));
                surface.positions.len() as u32 - 1
            })
        });
        surface.triangles.extend([[a, b, c], [a, c, d]]);
        ensure!(
            surface.triangles.len() <= MAX_TRIANGLES,
            "the layer would have over {MAX_TRIANGLES} triangles"
        );
        Ok(())
    };
    for column in cells_of(size.with_z(1)).map(|cell| cell.truncate().as_ivec2()) {
        let own_spans = spans(column);
        for span in &own_spans {
            add_face(column.extend(span.start.into()), 2, false)?;
            add_face(column.extend(i32::from(span.end) - 1), 2, true)?;
        }
        for (axis, step) in [(0, -1), (0, 1), (1, -1), (1, 1)].into_iter().filter(|_| !own_spans.is_empty()) {
            let other = spans(column + IVec2::AXES[axis] * step);
            let mut exposed =
                own_spans.iter().cloned().flatten().filter(|z| !other.iter().any(|span| span.contains(z)));
            exposed.try_for_each(|z| add_face(column.extend(z.into()), axis, step > 0))?;
        }
    }
    Ok(surface)
}
