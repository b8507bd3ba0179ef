//! Procedural animations, after the six test scenes of the Hyper Octree thesis (its section 4.3.1).

mod ball;
mod bulb;
mod clock;
mod cube;
mod orbs;
mod palette;
mod rings;

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use glam::{U16Vec3, UVec3, Vec3};

use self::palette::Palette;
use crate::plain::{Clip, Paint, Voxel};

const RESOLUTIONS: RangeInclusive<u32> = 4..=2048;

/// One frame: the paint at a point of the cube from -1 to 1, or none where it is empty.
type Solid = Box<dyn Fn(Vec3) -> Option<Paint> + Send + Sync>;

struct Recipe {
    name: &'static str,
    resolution: u32,
    frames: usize,
    /// Makes the frame at a phase of the animation, from 0 up to 1.
    solid: fn(&mut Palette, f32) -> Solid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ValueEnum)]
pub enum Generator {
    /// A Mandelbulb that grows rounder
    Bulb,
    /// Spheres that merge and change colour
    Orbs,
    /// A chequered ball that spins and bounces
    Ball,
    /// Three patterned rings that turn inside each other
    Rings,
    /// A greebled cube that beats like a heart
    Cube,
    /// An hourglass that runs out and turns over
    Clock,
}

impl Generator {
    pub fn all() -> impl Iterator<Item = (&'static str, Self)> {
        Self::value_variants().iter().map(|&generator| (generator.name(), generator))
    }

    pub fn name(self) -> &'static str {
        self.recipe().name
    }

    fn recipe(self) -> Recipe {
        match self {
            Self::Bulb => Recipe { name: "bulb", resolution: 128, frames: 11, solid: bulb::solid },
            Self::Orbs => Recipe { name: "orbs", resolution: 64, frames: 21, solid: orbs::solid },
            Self::Ball => Recipe { name: "ball", resolution: 128, frames: 19, solid: ball::solid },
            Self::Rings => Recipe { name: "rings", resolution: 128, frames: 18, solid: rings::solid },
            Self::Cube => Recipe { name: "cube", resolution: 64, frames: 15, solid: cube::solid },
            Self::Clock => Recipe { name: "clock", resolution: 64, frames: 13, solid: clock::solid },
        }
    }

    pub fn clip(self, resolution: Option<u32>) -> Result<Clip> {
        let recipe = self.recipe();
        let side = resolution.unwrap_or(recipe.resolution);
        ensure!(
            RESOLUTIONS.contains(&side),
            "the resolution must be from {} to {}, not {side}",
            RESOLUTIONS.start(),
            RESOLUTIONS.end()
        );
        let mut palette = Palette::default();
        let frame = |frame| (recipe.solid)(&mut palette, frame as f32 / recipe.frames as f32);
        let solids: Vec<Solid> = (0..recipe.frames).map(frame).collect();
        Ok(Clip {
            extent: UVec3::splat(side),
            frame_count: recipe.frames,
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
