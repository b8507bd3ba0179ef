//! Imports MagicaVoxel `.vox` files, with their scene graph, animation and materials.
//!
//! [`VoxFile::parse`] validates one file (`chunks.rs`), flattens its scene graph (`graph.rs`) and converts its
//! materials (`materials.rs`). [`clip`] joins one or more parsed files into the [`Clip`] that the encoder reads.

mod chunks;
mod graph;
mod materials;
#[cfg(test)]
mod tests;

use anyhow::{Result, ensure};
use dot_vox::Model;
use glam::I64Vec3;

use self::graph::ModelInstance;
use crate::geometry::{Clip, MAX_FRAMES, MAX_MATERIALS, MAX_SIDE, Material, Paint, Voxel};

const MAX_FRAME_VOXELS: usize = 1 << 27;
const MAX_CLIP_VOXELS: usize = 1 << 31;

/// A parsed and validated file, whose voxels can be generated frame by frame.
pub struct VoxFile {
    models: Vec<Model>,
    /// The model instances in each frame.
    frames: Vec<Vec<ModelInstance>>,
    /// The colour and material of each palette entry that a voxel uses.
    palette: Vec<Option<([u8; 3], Material)>>,
    has_graph: bool,
}

impl VoxFile {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let chunks = chunks::read(bytes)?;
        let frames = graph::placements(&chunks)?;
        let materials = materials::read(&chunks)?;
        let data = chunks.data;
        let mut palette = vec![None; 256];
        for voxel in data.models.iter().flat_map(|model| &model.voxels) {
            let (entry, colors) = (usize::from(voxel.i), data.palette.len());
            ensure!(entry < colors, "a voxel has colour {}, but the palette ends at {colors}", entry + 1);
            let color = data.palette[entry];
            palette[entry] = Some(([color.r, color.g, color.b], materials[entry]));
        }
        // A file without models still counts as one empty frame of a sequence.
        let frames = if frames.is_empty() { vec![Vec::new()] } else { frames };
        Ok(Self { models: data.models, frames, palette, has_graph: !data.scenes.is_empty() })
    }

    fn voxel_count(&self, frame: &[ModelInstance]) -> usize {
        frame.iter().map(|placement| self.models[placement.model].voxels.len()).sum()
    }

    /// Two opposite corner cells of the SIZE box of every model instance in every frame, with Y up.
    fn corners(&self) -> impl Iterator<Item = I64Vec3> {
        self.frames.iter().flatten().flat_map(|placement| {
            let size = model_size(&self.models[placement.model]);
            [I64Vec3::ZERO, (size - 1).max(I64Vec3::ZERO)]
                .map(|cell| y_up(placement.transform.apply_to_cell(cell - size / 2)))
        })
    }

    /// The voxels of a frame, with Y up and relative to the cell `origin`. `paints` is indexed by palette
    /// entry.
    fn frame_voxels(&self, frame: usize, origin: I64Vec3, paints: &[Option<Paint>]) -> Vec<Voxel> {
        let mut voxels = Vec::with_capacity(self.voxel_count(&self.frames[frame]));
        for placement in &self.frames[frame] {
            let model = &self.models[placement.model];
            let pivot = model_size(model) / 2;
            voxels.extend(model.voxels.iter().filter_map(|voxel| {
                let cell = I64Vec3::new(voxel.x.into(), voxel.y.into(), voxel.z.into());
                let cell = (y_up(placement.transform.apply_to_cell(cell - pivot)) - origin).as_u16vec3();
                Some(Voxel { cell, paint: paints[usize::from(voxel.i)]? })
            }));
        }
        voxels
    }
}

/// Concatenates the files' frames into one clip.
pub fn clip(files: Vec<VoxFile>) -> Result<Clip> {
    let counts = files.iter().flat_map(|file| file.frames.iter().map(|frame| file.voxel_count(frame)));
    check_counts(&counts.collect::<Vec<_>>())?;
    let (origin, extent) = grid_bounds(&files)?;

    let mut materials = Vec::new();
    let mut paint = |(rgb, material): ([u8; 3], Material)| Paint {
        rgb,
        material: material.index_in(&mut materials) as u8,
    };
    let paints: Vec<Vec<_>> =
        files.iter().map(|file| file.palette.iter().map(|entry| entry.map(&mut paint)).collect()).collect();
    ensure!(
        materials.len() <= MAX_MATERIALS,
        "it has {} materials; the limit is {MAX_MATERIALS}",
        materials.len()
    );

    let frames: Vec<(usize, usize)> = (0..files.len())
        .flat_map(|file| (0..files[file].frames.len()).map(move |frame| (file, frame)))
        .collect();
    Ok(Clip {
        extent: extent.as_uvec3(),
        frame_count: frames.len(),
        materials,
        part_count: 1,
        averages_colors: false,
        voxels: Box::new(move |index, _| {
            let (file, frame) = frames[index];
            Ok(files[file].frame_voxels(frame, origin, &paints[file]))
        }),
    })
}

fn check_counts(counts: &[usize]) -> Result<()> {
    let total = counts.iter().sum::<usize>();
    let largest = counts.iter().copied().max().unwrap_or(0);
    ensure!(total > 0, "it holds no voxels, or only hidden ones");
    ensure!(counts.len() <= MAX_FRAMES, "it has {} frames; the limit is {MAX_FRAMES}", counts.len());
    ensure!(largest <= MAX_FRAME_VOXELS, "a frame has {largest} voxels; the limit is {MAX_FRAME_VOXELS}");
    ensure!(
        total <= MAX_CLIP_VOXELS,
        "its frames have {total} voxels in all; the limit is {MAX_CLIP_VOXELS}"
    );
    Ok(())
}

/// The origin and the extent of a grid that holds every frame.
fn grid_bounds(files: &[VoxFile]) -> Result<(I64Vec3, I64Vec3)> {
    let corners = files.iter().flat_map(VoxFile::corners);
    let (min, max) =
        corners.fold((I64Vec3::MAX, I64Vec3::MIN), |(min, max), cell| (min.min(cell), max.max(cell)));
    let span = (max - min + 1).max_element();
    ensure!(span <= MAX_SIDE.into(), "its models spread over {span} cells; the limit is {MAX_SIDE} a side");
    // Models without a scene graph are centred horizontally in a power-of-two cube, as in the Hyper Octree
    // thesis, so that node counts can be compared with its figures.
    let half = (span.max(2) as u64).next_power_of_two() as i64 / 2;
    let origin =
        if files.iter().any(|file| file.has_graph) { min } else { I64Vec3::new(-half, min.y, -half) };
    Ok((origin, max - origin + 1))
}

fn model_size(model: &Model) -> I64Vec3 {
    I64Vec3::new(model.size.x.into(), model.size.y.into(), model.size.z.into())
}

/// Converts a cell from MagicaVoxel's Z-up axes to Y-up ones.
fn y_up(cell: I64Vec3) -> I64Vec3 {
    I64Vec3::new(cell.x, cell.z, -cell.y - 1)
}
