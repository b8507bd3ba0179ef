//! An outline as a slab of voxels that faces +Z.

use anyhow::{Result, ensure};
use glam::{U16Vec3, Vec2};

use crate::{
    geometry::{Clip, MAX_SIDE, Material, Paint, Voxel},
    graphic,
    graphic::Outline,
};

const MAX_CELLS: u64 = 1 << 30;

/// `size` is the type size and `depth` the thickness, both in cells. The voxels are white, to be tinted.
pub fn extrude(outline: &Outline, size: f32, depth: u32) -> Result<Clip> {
    let edges: Vec<[Vec2; 2]> = outline
        .contours()
        .flat_map(<[_]>::array_windows)
        .map(|edge| edge.map(|point| point * Vec2::new(size, -size)))
        .collect();
    ensure!(!edges.is_empty(), "it has no letters");
    let [min, max] = graphic::bounds(edges.iter().flatten());
    let corner = min.floor();
    let extent = (max.ceil() - min.floor()).as_uvec2().extend(depth);
    ensure!(
        extent.min_element() > 0
            && extent.max_element() <= MAX_SIDE
            && extent.to_array().map(u64::from).iter().product::<u64>() <= MAX_CELLS,
        "it would be {extent} cells; the limits are 1 to {MAX_SIDE} a side, and {MAX_CELLS} in all"
    );
    let row = move |y: u32| {
        let height = corner.y + y as f32 + 0.5;
        let crossing = |[a, b]: &[Vec2; 2]| {
            ((a.y <= height) != (b.y <= height))
                .then(|| (a.lerp(*b, (height - a.y) / (b.y - a.y)).x - corner.x, (b.y - a.y).signum()))
        };
        let mut crossings: Vec<(f32, f32)> = edges.iter().filter_map(crossing).collect();
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut winding, mut cells) = (0.0, Vec::new());
        for [(from, turn), (to, _)] in crossings.array_windows() {
            winding += turn;
            let columns = (from.round() as u16..to.round() as u16).filter(|_| winding != 0.0);
            cells.extend(columns.flat_map(|x| (0..depth as u16).map(move |z| U16Vec3::new(x, y as u16, z))));
        }
        cells
    };
    let paint = Paint { rgb: [255; 3], material: 0 };
    Ok(Clip {
        extent,
        frame_count: 1,
        materials: vec![Material::MATTE],
        part_count: extent.y.div_ceil(4) as usize,
        voxels: Box::new(move |_, part| {
            (4 * part as u32..extent.y.min(4 * part as u32 + 4))
                .flat_map(&row)
                .map(|cell| Voxel { cell, paint })
                .collect()
        }),
    })
}
