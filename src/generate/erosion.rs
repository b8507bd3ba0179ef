//! Particle-based hydraulic erosion. Raindrops run downhill over a heightfield, pick up sediment as they
//! speed up, and deposit it as they slow down.

use glam::{UVec2, Vec2};

use crate::noise::random;

const DROPS_PER_CELL: f32 = 1.6;
const MAX_STEPS: usize = 48;
/// The weight of a drop's previous direction against the downhill direction.
const INERTIA: f32 = 0.25;
/// The sediment that a drop can carry, for each unit of descent and of speed.
const SEDIMENT_CAPACITY: f32 = 2.2;
/// The fraction of its spare capacity that a drop erodes in one step.
const EROSION_RATE: f32 = 0.2;
/// The fraction of its excess sediment that a drop deposits in one step.
const DEPOSITION_RATE: f32 = 0.12;

/// A grid of heights, which are in units of the grid's spacing.
pub struct Heightfield {
    pub size: UVec2,
    pub heights: Vec<f32>,
}

impl Heightfield {
    /// The indices of the four heights around a point, with their bilinear weights.
    fn bilinear_taps(&self, point: Vec2) -> [(usize, f32); 4] {
        let point = point.clamp(Vec2::ZERO, self.size.as_vec2() - 1.001);
        let cell = point.as_uvec2();
        let Vec2 { x, y } = point.fract();
        let row = self.size.x as usize;
        let first = cell.y as usize * row + cell.x as usize;
        [
            (first, (1.0 - x) * (1.0 - y)),
            (first + 1, x * (1.0 - y)),
            (first + row, (1.0 - x) * y),
            (first + row + 1, x * y),
        ]
    }

    pub fn height(&self, point: Vec2) -> f32 {
        self.bilinear_taps(point).iter().map(|&(index, weight)| self.heights[index] * weight).sum()
    }

    /// The gradient of the height, by central differences.
    pub fn slope(&self, point: Vec2) -> Vec2 {
        Vec2::from(Vec2::AXES.map(|axis| self.height(point + axis / 2.0) - self.height(point - axis / 2.0)))
    }

    pub fn erode(&mut self) {
        for drop in 0..(DROPS_PER_CELL * self.heights.len() as f32) as u32 {
            let mut point = Vec2::from([0.0, 1.0].map(|axis| random([f64::from(drop), axis]) as f32))
                * self.size.as_vec2();
            let (mut direction, mut speed, mut sediment) = (Vec2::ZERO, 0.5f32, 0.0);
            for step in 0..MAX_STEPS {
                direction = (direction * INERTIA - self.slope(point) * (1.0 - INERTIA)).normalize_or(Vec2::X);
                if (point + direction).min_element() < 0.0
                    || (point + direction).cmpgt(self.size.as_vec2() - 1.0).any()
                {
                    break;
                }
                let descent = self.height(point) - self.height(point + direction);
                let spare_capacity =
                    SEDIMENT_CAPACITY * descent.max(0.0) * speed * (1.0 - step as f32 / MAX_STEPS as f32)
                        - sediment;
                let eroded = if descent < 0.0 {
                    descent.max(-sediment)
                } else if spare_capacity < 0.0 {
                    DEPOSITION_RATE * spare_capacity
                } else {
                    (EROSION_RATE * spare_capacity).min(0.5 * descent)
                };
                self.bilinear_taps(point)
                    .into_iter()
                    .for_each(|(index, weight)| self.heights[index] -= eroded * weight);
                (sediment, speed, point) = (
                    sediment + eroded,
                    (0.8 * speed * speed + 0.3 * descent).max(0.0).sqrt(),
                    point + direction,
                );
            }
        }
    }
}
