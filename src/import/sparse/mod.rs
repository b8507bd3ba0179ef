//! Turns numbered OpenVDB files into voxels: the inside of a level set, or a fog above its threshold.

#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, I64Vec3, IVec3, UVec3};

use super::{
    frames,
    orientation::{AxisMap, Up, warn_of_unequal_edges},
    transfer::{Transfer, ValueRange},
    vdb::{self, Grid, LEAF_SIDE, Leaf, Tile},
};
use crate::{
    errors::InvalidOption,
    geometry::{CellBox, Clip, MAX_SIDE, Paint, Voxel, cells_of},
};

/// Most level sets are liquids.
const LEVEL_SET_PAINT: Paint = Paint { rgb: [92, 164, 214], material: 0 };
/// A few bytes of tiles can stand for more cells than could ever be listed.
const MAX_FRAME_CELLS: u64 = 1 << 30;
/// How far the edges of two frames' cells may differ, as a fraction of a cell.
const EDGE_TOLERANCE: f64 = 1e-3;
/// Any two indices are nearer than this, so a larger shift is damage. It also keeps sums from overflowing.
const MAX_SHIFT: f64 = (1u64 << 40) as f64;

/// `LoadOptions` documents each field.
pub struct Options {
    pub grid: Option<String>,
    pub threshold: Option<f64>,
    pub up: Up,
}

pub fn clip(name: &str, paths: &[PathBuf], options: &Options) -> Result<Clip> {
    let grid = options.grid.clone();
    clip_with(name, paths, options, move |path| vdb::read(path, grid.as_deref()))
}

fn clip_with(
    name: &str,
    paths: &[PathBuf],
    options: &Options,
    read_grid: impl Fn(&Path) -> Result<Grid> + Send + Sync + 'static,
) -> Result<Clip> {
    let surface = options.threshold.unwrap_or(0.0) as f32;
    let measure = |path: &Path| Stats::of(&read_grid(path)?, surface);
    let stats = frames::measure(name, paths.len(), |frame| frames::read_file(paths, frame, measure))?;
    // An empty grid may have any class and any transform.
    let first = stats.iter().find(|frame| frame.cells > 0).context("its grid is empty in every frame")?;
    let (mut min, mut max, mut shifts) = (I64Vec3::MAX, I64Vec3::MIN, vec![I64Vec3::ZERO; paths.len()]);
    for (index, frame) in stats.iter().enumerate().filter(|(_, frame)| frame.cells > 0) {
        shifts[index] = frames::read_file(paths, index, |_| frame.shift_to(first))?;
        (min, max) = (min.min(frame.min + shifts[index]), max.max(frame.max + shifts[index]));
    }
    let size = max - min + 1;
    ensure!(
        size.max_element() <= MAX_SIDE.into(),
        "its frames span {size} cells, and a side can be up to {MAX_SIDE}"
    );
    let values = stats.iter().map(|frame| frame.values).fold(ValueRange::EMPTY, ValueRange::union);
    let fog = (!first.is_level_set).then(|| Transfer::ramp(name, values, options.threshold)).transpose()?;
    let linear = first.index_to_world.matrix3;
    let edges = options.up.rotation() * (linear / linear.x_axis.length()).as_mat3();
    warn_of_unequal_edges(name, edges);

    let (size, map) = (size.as_uvec3(), AxisMap::nearest(edges));
    let cells = stats.iter().map(|frame| frame.cells).max().unwrap_or(0);
    let (count, paths) = (paths.len(), paths.to_vec());
    let read = move |frame: usize| {
        let grid = (stats[frame].cells > 0).then(|| frames::read_file(&paths, frame, &read_grid));
        Ok((grid.transpose()?, shifts[frame] - min))
    };
    Ok(frames::in_slabs(map.extent(size), count, cells, read, move |(grid, offset), slab| {
        let Some(grid) = grid else { return Vec::new() };
        let paint = |value: f32| fog.as_ref().map_or(Some(LEVEL_SET_PAINT), |fog| fog.paint(value.into()));
        let mut voxels = Vec::new();
        for_each_cell(grid, surface, *offset, map.source_box(slab, size), paint, |cell, paint| {
            voxels.push(Voxel { cell: map.cell(cell, size).as_u16vec3(), paint });
        });
        voxels
    }))
}

/// Whether a cell can be filled: it is inside a level set's `surface`, or is an active one of a fog.
fn is_candidate(grid: &Grid, surface: f32, value: f32, is_active: bool) -> bool {
    if grid.is_level_set { value < surface } else { is_active && value.is_finite() }
}

/// Visits the filled cells that lie in `region` once they are moved by `offset`.
fn for_each_cell(
    grid: &Grid,
    surface: f32,
    offset: I64Vec3,
    region: CellBox,
    paint: impl Fn(f32) -> Option<Paint>,
    mut visit: impl FnMut(UVec3, Paint),
) {
    let paint =
        |value, is_active| is_candidate(grid, surface, value, is_active).then(|| paint(value)).flatten();
    let (low, high) = (region.min.as_i64vec3(), region.max.as_i64vec3());
    let overlap = |origin: IVec3, side: i64| {
        let [min, max] =
            [0, side].map(|end| (origin.as_i64vec3() + offset + end).clamp(low, high).as_uvec3());
        CellBox { min, max }
    };
    let is_in_region = |leaf: &&Leaf| !overlap(leaf.origin, LEAF_SIDE as i64).is_empty();
    for leaf in grid.leaves.iter().filter(is_in_region) {
        for (index, value, is_active) in leaf.cells() {
            let Some(paint) = paint(value, is_active) else { continue };
            let cell = index.as_i64vec3() + offset;
            if cell.cmpge(low).all() && cell.cmplt(high).all() {
                visit(cell.as_uvec3(), paint);
            }
        }
    }
    for &Tile { origin, side, value, active } in &grid.tiles {
        let cells = overlap(origin, side.into());
        if let Some(paint) = paint(value, active).filter(|_| !cells.is_empty()) {
            cells_of(cells.size()).for_each(|cell| visit(cells.min + cell, paint));
        }
    }
}

/// What the first pass finds among the cells of a frame that can be filled.
struct Stats {
    cells: u64,
    /// Their lowest and their highest index.
    min: I64Vec3,
    max: I64Vec3,
    values: ValueRange,
    is_level_set: bool,
    index_to_world: DAffine3,
}

impl Stats {
    fn of(grid: &Grid, surface: f32) -> Result<Self> {
        let (is_level_set, index_to_world) = (grid.is_level_set, grid.index_to_world);
        ensure!(
            !is_level_set || surface == 0.0 || surface.abs() < grid.background.abs(),
            InvalidOption(format!(
                "its level set only has distances up to {}, so --threshold must be nearer to 0",
                grid.background
            ))
        );
        let (min, max, values) = (I64Vec3::MAX, I64Vec3::MIN, ValueRange::EMPTY);
        let mut stats = Self { cells: 0, min, max, values, is_level_set, index_to_world };
        let mut add = |origin: IVec3, side: u32, value: f32, is_active: bool| {
            if is_candidate(grid, surface, value, is_active) {
                stats.cells = stats.cells.saturating_add(u64::from(side).pow(3));
                stats.min = stats.min.min(origin.as_i64vec3());
                stats.max = stats.max.max(origin.as_i64vec3() + i64::from(side - 1));
                stats.values.add(value.into());
            }
        };
        for leaf in &grid.leaves {
            leaf.cells().for_each(|(index, value, is_active)| add(index, 1, value, is_active));
        }
        grid.tiles.iter().for_each(|tile| add(tile.origin, tile.side, tile.value, tile.active));
        ensure!(
            stats.cells <= MAX_FRAME_CELLS,
            "it has {} cells, and the limit for a frame is {MAX_FRAME_CELLS}",
            stats.cells
        );
        Ok(stats)
    }

    /// What to add to this frame's indices to get those of the same places in `first`, to the nearest cell.
    fn shift_to(&self, first: &Self) -> Result<I64Vec3> {
        ensure!(self.is_level_set == first.is_level_set, "some frames are level sets, and others are not");
        let relative = first.index_to_world.inverse() * self.index_to_world;
        ensure!(
            relative.matrix3.abs_diff_eq(DAffine3::IDENTITY.matrix3, EDGE_TOLERANCE),
            "its cells differ in size or direction from those of earlier frames; resample them to one grid"
        );
        ensure!(
            relative.translation.abs().cmplt([MAX_SHIFT; 3].into()).all(),
            "it lies too far from earlier frames"
        );
        Ok(relative.translation.round().as_i64vec3())
    }
}
