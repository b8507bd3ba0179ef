//! Turns still volumes, numbered ones and files of four dimensions into voxels, one for each filled cell.

#[cfg(test)]
mod tests;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::{Context, Result, bail, ensure};
use glam::{Mat3, UVec3};

use super::{
    elevation, labels,
    options::Options,
    raster::{Raster, is_data},
    read::{find_series, holds_pictures, is_elevation, read_raster},
    series::OpenSeries,
    source::Source,
};
use crate::{
    geometry::{CellBox, Clip, Style, Voxel, cell_count, cell_index},
    import::{
        frames,
        orientation::{AxisMap, orient, warn_of_unequal_edges},
        scalar::Scalar,
        transfer::{Transfer, ValueRange},
    },
};

/// `on_dependency` is called with the path of each data file that a header names.
pub fn clip(
    name: &str,
    paths: &[PathBuf],
    options: &Options,
    on_dependency: &(dyn Fn(&Path) + Sync),
) -> Result<Clip> {
    let (rasters, transfer) = Rasters::open(paths, options, on_dependency)?;
    let stats = frames::measure(name, rasters.count(), |frame| {
        Stats::of(&*rasters.read(frame, options, on_dependency)?, options)
    })?;
    let extent = stats[0].extent;
    if let Some(odd) = stats.iter().position(|frame| frame.extent != extent) {
        let [odd, first] =
            [odd, 0].map(|frame| format!("{} is {} cells", paths[frame].display(), stats[frame].extent));
        bail!("its frames differ in size: {first}, and {odd}");
    }
    let transfer = transfer.map_or_else(|| choose_transfer(name, &stats, options), Ok)?;
    warn_of_unequal_edges(name, stats[0].edges);

    let (count, options) = (rasters.count(), options.clone());
    let read = move |frame| {
        let raster = rasters.read(frame, &options, &|_| ())?;
        let map = AxisMap::nearest(orient(raster.axes, None, options.up)?);
        ensure!(map.extent(raster.size) == extent, "frame {frame} changed while it was being read");
        Ok((raster, map))
    };
    Ok(frames::in_slabs(extent, count, cell_count(extent) as u64, read, move |(raster, map), slab| {
        voxels(raster, *map, slab, &transfer)
    }))
}

/// Where the frames come from.
enum Rasters {
    Still(Arc<Raster>),
    Files(Vec<PathBuf>),
    Series(usize, Box<OpenSeries>),
}

impl Rasters {
    /// Also gives the colours, if the source has its own.
    fn open(
        paths: &[PathBuf],
        options: &Options,
        mut on_dependency: &(dyn Fn(&Path) + Sync),
    ) -> Result<(Self, Option<Transfer>)> {
        if let [path] = paths
            && let Some(series) = find_series(path)?
        {
            let count = series.frame_count();
            let series = series.open(&mut Source { path, on_dependency: &mut on_dependency })?;
            options.check_raw(false)?;
            options.check_size(series.size)?;
            options.refuse_relief()?;
            return Ok((Self::Series(count, Box::new(series)), None));
        }
        // Numbered pictures are the slices of one volume, and only files of many pages are frames.
        let is_picture =
            |path: &Path| read_raster(&[path], options, &mut |_| ()).map(|raster| raster.size.z == 1);
        let is_still =
            paths.len() == 1 || holds_pictures(&paths[0]) && frames::read_file(paths, 0, is_picture)?;
        if !is_still {
            options.refuse_relief()?;
            return Ok((Self::Files(paths.into()), None));
        }
        let raster = read_raster(paths, options, &mut on_dependency)?;
        if is_elevation(&paths[0], &raster) && options.levels.is_none() && options.threshold.is_none() {
            let (terrain, colors) = elevation::dense_terrain(&raster, options.relief)?;
            return Ok((Self::Still(Arc::new(terrain)), Some(Transfer::labels(colors))));
        }
        options.refuse_relief()?;
        Ok((Self::Still(Arc::new(raster)), None))
    }

    fn count(&self) -> usize {
        match self {
            Self::Still(_) => 1,
            Self::Files(paths) => paths.len(),
            Self::Series(count, _) => *count,
        }
    }

    fn read(
        &self,
        frame: usize,
        options: &Options,
        mut on_dependency: &(dyn Fn(&Path) + Sync),
    ) -> Result<Arc<Raster>> {
        match self {
            Self::Still(raster) => return Ok(raster.clone()),
            Self::Files(paths) => {
                frames::read_file(paths, frame, |path| read_raster(&[path], options, &mut on_dependency))
            }
            Self::Series(_, series) => series.frame(frame).with_context(|| format!("frame {frame}")),
        }
        .map(Arc::new)
    }
}

/// What the first pass finds in a frame.
struct Stats {
    values: ValueRange,
    is_continuous: bool,
    /// A cell's edges, and the grid's size, in the world.
    edges: Mat3,
    extent: UVec3,
}

impl Stats {
    fn of(raster: &Raster, options: &Options) -> Result<Self> {
        let mut values = ValueRange { is_single: raster.samples.scalar == Scalar::F32, ..ValueRange::EMPTY };
        let (mut row, mut previous) = (vec![0.0; raster.size.x as usize], f64::NAN);
        for start in (0..cell_count(raster.size)).step_by(row.len()) {
            raster.samples.decode(start, &mut row);
            for &value in &row {
                // Most of a simulation is empty space, so most values repeat.
                if value != previous && is_data(value) {
                    values.add(value);
                    previous = value;
                }
            }
        }
        let label = |index| raster.samples.value(index).map_or(0, |value| value as u16);
        let is_undecided = options.levels.is_none() && options.threshold.is_none() && are_labels(values);
        let is_continuous = is_undecided && labels::is_continuous(cell_count(raster.size), label);
        let edges = orient(raster.axes, None, options.up)?;
        Ok(Self { values, is_continuous, edges, extent: AxisMap::nearest(edges).extent(raster.size) })
    }
}

fn are_labels(values: ValueRange) -> bool {
    values.is_whole && values.min >= 0.0 && values.max <= f64::from(u16::MAX)
}

/// Labels and levels get the colours that they have as layers. All else is a scalar field.
fn choose_transfer(name: &str, stats: &[Stats], options: &Options) -> Result<Transfer> {
    let values = stats.iter().map(|frame| frame.values).fold(ValueRange::EMPTY, ValueRange::union);
    let is_field =
        options.threshold.is_some() || !are_labels(values) || stats.iter().any(|frame| frame.is_continuous);
    let transfer = match options.levels {
        None if is_field => return Transfer::ramp(name, values, options.threshold),
        Some(levels @ 1..) => {
            let color = |level| (level > 0).then(|| labels::level_color(level, levels));
            Transfer::steps(values, (0..levels).map(color).collect())
        }
        _ => {
            ensure!(
                are_labels(values),
                "labels are whole numbers from 0 to 65535, and its values are not; leave out --levels"
            );
            let color = |label| (label > 0).then(|| Style::of_label(label).color);
            Transfer::labels((0..=values.max as u16).map(color).collect())
        }
    };
    match options.threshold {
        Some(threshold) => transfer.above(threshold, values),
        None => Ok(transfer),
    }
}

fn voxels(raster: &Raster, map: AxisMap, slab: CellBox, transfer: &Transfer) -> Vec<Voxel> {
    let CellBox { min, max } = map.source_box(slab, raster.size);
    let (mut voxels, mut row) = (Vec::new(), vec![0.0; (max.x - min.x) as usize]);
    for z in min.z..max.z {
        for y in min.y..max.y {
            raster.samples.decode(cell_index(UVec3::new(min.x, y, z), raster.size), &mut row);
            for (x, &value) in (min.x..).zip(&row) {
                if let Some(paint) = transfer.paint(value).filter(|_| is_data(value)) {
                    voxels
                        .push(Voxel { cell: map.cell(UVec3::new(x, y, z), raster.size).as_u16vec3(), paint });
                }
            }
        }
    }
    voxels
}
