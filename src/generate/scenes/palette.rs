//! Colour ramps with a fixed number of steps, which keep a scene within the 255 colours of a `.vox` file.

use glam::Vec3;

use crate::geometry::{Material, Paint};

pub const GLOSS: Material = Material { roughness: 0.2, ..Material::MATTE };
pub const METAL: Material = Material { metal: 1.0, roughness: 0.3, ..Material::MATTE };
pub const GLOW: Material = Material { emission: 4.0, ..Material::MATTE };

/// Makes a scene's ramps, and collects the materials that they use.
#[derive(Default)]
pub struct Palette {
    pub materials: Vec<Material>,
}

impl Palette {
    /// Makes a ramp of `steps` paints that run evenly through the colours `stops`, which are `0xrrggbb`.
    pub fn ramp(&mut self, steps: usize, stops: &[u32], material: Material) -> Ramp {
        let material = material.index_in(&mut self.materials) as u8;
        let stop = |index: usize| {
            let [_, rgb @ ..] = stops[index.min(stops.len() - 1)].to_be_bytes().map(f32::from);
            Vec3::from_array(rgb)
        };
        let paint = |step| {
            let along = (step * (stops.len() - 1)) as f32 / (steps - 1).max(1) as f32;
            let color = stop(along as usize).lerp(stop(along as usize + 1), along.fract());
            Paint { rgb: color.round().to_array().map(|channel| channel as u8), material }
        };
        Ramp((0..steps).map(paint).collect())
    }
}

pub struct Ramp(Vec<Paint>);

impl Ramp {
    /// The paint at `fraction` of the way along the ramp, clamped to its ends.
    pub fn at(&self, fraction: f32) -> Paint {
        self.0[((fraction * self.0.len() as f32) as usize).min(self.0.len() - 1)]
    }

    /// Like [`Self::at`], but the ramp repeats at each whole number.
    pub fn wrapped(&self, turns: f32) -> Paint {
        self.at(turns.rem_euclid(1.0))
    }
}
