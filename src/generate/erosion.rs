//! Rain that carves valleys: drops run downhill, and take up soil as they speed up and lay it down as they slow.

use glam::{UVec2, Vec2};

use crate::noise::random;

const DROPS_PER_CELL: f32 = 1.6;
const LIFE: usize = 48;
const INERTIA: f32 = 0.25;
const CAPACITY: f32 = 2.2;
const PICKUP: f32 = 0.2;
const SETTLING: f32 = 0.12;

/// Heights are counted in its own cells.
pub struct Land {
    pub size: UVec2,
    pub heights: Vec<f32>,
}

impl Land {
    /// The four heights around a point, by their places, with their weights.
    fn around(&self, point: Vec2) -> [(usize, f32); 4] {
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
        self.around(point).iter().map(|&(index, weight)| self.heights[index] * weight).sum()
    }

    pub fn slope(&self, point: Vec2) -> Vec2 {
        Vec2::from(Vec2::AXES.map(|axis| self.height(point + axis / 2.0) - self.height(point - axis / 2.0)))
    }

    pub fn erode(&mut self) {
        for drop in 0..(DROPS_PER_CELL * self.heights.len() as f32) as u32 {
            let mut point = Vec2::from([0.0, 1.0].map(|axis| random([f64::from(drop), axis]) as f32))
                * self.size.as_vec2();
            let (mut way, mut speed, mut load) = (Vec2::ZERO, 0.5f32, 0.0);
            for age in 0..LIFE {
                way = (way * INERTIA - self.slope(point) * (1.0 - INERTIA)).normalize_or(Vec2::X);
                if (point + way).min_element() < 0.0 || (point + way).cmpgt(self.size.as_vec2() - 1.0).any() {
                    break;
                }
                let fall = self.height(point) - self.height(point + way);
                let spare = CAPACITY * fall.max(0.0) * speed * (1.0 - age as f32 / LIFE as f32) - load;
                let taken = if fall < 0.0 {
                    fall.max(-load)
                } else if spare < 0.0 {
                    SETTLING * spare
                } else {
                    (PICKUP * spare).min(0.5 * fall)
                };
                self.around(point)
                    .into_iter()
                    .for_each(|(index, weight)| self.heights[index] -= taken * weight);
                (load, speed, point) =
                    (load + taken, (0.8 * speed * speed + 0.3 * fall).max(0.0).sqrt(), point + way);
            }
        }
    }
}
