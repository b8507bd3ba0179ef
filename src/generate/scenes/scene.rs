//! Voxelises a procedural animation, by sampling it at the centre of each cell.

use anyhow::Result;
use glam::{U16Vec3, UVec3, Vec3};

use super::palette::Palette;
use crate::{
    errors::check_range,
    geometry::{Clip, Paint, Voxel},
};

/// One frame, as a function from a point of the cube from -1 to 1 to its paint, or to `None` in empty space.
pub type Solid = Box<dyn Fn(Vec3) -> Option<Paint> + Send + Sync>;

/// A procedural voxel animation.
pub struct Scene {
    /// The default number of cells along a side.
    pub resolution: u32,
    pub frames: usize,
    /// Makes the frame at a phase of the animation, from 0 up to 1.
    pub solid: fn(&mut Palette, f32) -> Solid,
}

impl Scene {
    pub fn clip(&self, resolution: Option<u32>) -> Result<Clip> {
        let side = check_range("the resolution", resolution.unwrap_or(self.resolution), 4..=2048)?;
        let mut palette = Palette::default();
        let frame = |frame| (self.solid)(&mut palette, frame as f32 / self.frames as f32);
        let solids: Vec<Solid> = (0..self.frames).map(frame).collect();
        Ok(Clip {
            extent: UVec3::splat(side),
            frame_count: self.frames,
            materials: palette.materials,
            part_count: side.div_ceil(4) as usize,
            averages_colors: false,
            voxels: Box::new(move |frame, slab| Ok(sample(&solids[frame], side as u16, slab as u16))),
        })
    }
}

/// Samples the centres of the cells in one slab, which is four cells deep along z.
fn sample(solid: &Solid, side: u16, slab: u16) -> Vec<Voxel> {
    let (mut voxels, cell_size) = (Vec::new(), 2.0 / f32::from(side));
    for z in 4 * slab..side.min(4 * slab + 4) {
        for y in 0..side {
            for cell in (0..side).map(|x| U16Vec3::new(x, y, z)) {
                if let Some(paint) = solid((cell.as_vec3() + 0.5) * cell_size - 1.0) {
                    voxels.push(Voxel { cell, paint });
                }
            }
        }
    }
    voxels
}
