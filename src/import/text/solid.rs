//! Extrudes text into voxels that face +Z, by a scanline fill with the non-zero winding rule.

use anyhow::{Result, ensure};
use glam::{U16Vec3, Vec2};

use crate::{
    geometry::{Clip, MAX_SIDE, Material, Paint, Voxel},
    graphic,
    graphic::Outline,
};

const MAX_CELLS: u64 = 1 << 30;
/// How many scanlines make one part of the clip.
const ROWS_PER_PART: u32 = 4;

/// `size` is the em size and `depth` the thickness, both in cells. The voxels are white, so that a tint sets their
/// colour.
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
    let fill_row = move |y: u32| {
        let height = corner.y + y as f32 + 0.5;
        // Where an edge crosses the scanline, and the edge's winding direction, which is 1 or -1.
        let crossing = |[a, b]: &[Vec2; 2]| {
            ((a.y <= height) != (b.y <= height))
                .then(|| (a.lerp(*b, (height - a.y) / (b.y - a.y)).x - corner.x, (b.y - a.y).signum()))
        };
        let mut crossings: Vec<(f32, f32)> = edges.iter().filter_map(crossing).collect();
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut winding, mut cells) = (0.0, Vec::new());
        for [(from, direction), (to, _)] in crossings.array_windows() {
            winding += direction;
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
        part_count: extent.y.div_ceil(ROWS_PER_PART) as usize,
        averages_colors: false,
        voxels: Box::new(move |_, part| {
            let first_row = ROWS_PER_PART * part as u32;
            Ok((first_row..extent.y.min(first_row + ROWS_PER_PART))
                .flat_map(&fill_row)
                .map(|cell| Voxel { cell, paint })
                .collect())
        }),
    })
}
