//! Procedural animations. All but the flame are after the six test scenes of the Hyper Octree thesis (its section 4.3.1).

mod ball;
mod bulb;
mod clock;
mod cube;
mod flame;
mod orbs;
mod palette;
mod rings;

use anyhow::Result;
use glam::{U16Vec3, UVec3, Vec3};

use self::palette::Palette;
use super::within;
use crate::geometry::{Clip, Paint, Voxel};

/// One frame: the paint at a point of the cube from -1 to 1, or none where it is empty.
type Solid = Box<dyn Fn(Vec3) -> Option<Paint> + Send + Sync>;

pub struct Scene {
    resolution: u32,
    frames: usize,
    /// Makes the frame at a phase of the animation, from 0 up to 1.
    solid: fn(&mut Palette, f32) -> Solid,
}

pub const BULB: Scene = Scene { resolution: 128, frames: 11, solid: bulb::solid };
pub const ORBS: Scene = Scene { resolution: 64, frames: 21, solid: orbs::solid };
pub const BALL: Scene = Scene { resolution: 128, frames: 19, solid: ball::solid };
pub const RINGS: Scene = Scene { resolution: 128, frames: 18, solid: rings::solid };
pub const CUBE: Scene = Scene { resolution: 64, frames: 15, solid: cube::solid };
pub const CLOCK: Scene = Scene { resolution: 64, frames: 13, solid: clock::solid };
pub const FLAME: Scene = Scene { resolution: 64, frames: 40, solid: flame::solid };

impl Scene {
    pub fn clip(&self, resolution: Option<u32>) -> Result<Clip> {
        let side = within(resolution.unwrap_or(self.resolution), 4..=2048)?;
        let mut palette = Palette::default();
        let frame = |frame| (self.solid)(&mut palette, frame as f32 / self.frames as f32);
        let solids: Vec<Solid> = (0..self.frames).map(frame).collect();
        Ok(Clip {
            extent: UVec3::splat(side),
            frame_count: self.frames,
            materials: palette.materials,
            part_count: side.div_ceil(4) as usize,
            voxels: Box::new(move |frame, slab| sample(&solids[frame], side as u16, slab as u16)),
        })
    }
}

/// Samples the centres of the cells in a slab that is four deep.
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
