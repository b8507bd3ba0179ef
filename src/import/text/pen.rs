//! Glyphs' curves as short straight edges.

use glam::Vec2;
use rustybuzz::ttf_parser::OutlineBuilder;

/// How far an edge may stray from its curve, in units of the type size: a fifth of a pixel at 1000 pixels.
const TOLERANCE: f32 = 2e-4;

pub struct Pen {
    pub origin: Vec2,
    pub contours: Vec<Vec<Vec2>>,
    scale: f32,
}

impl Pen {
    pub fn new(scale: f32) -> Self {
        Self { origin: Vec2::ZERO, contours: Vec::new(), scale }
    }

    fn place(&self, x: f32, y: f32) -> Vec2 {
        self.origin + Vec2::new(x, -y) * self.scale
    }

    /// A Bézier curve of any degree, from the last point through `controls`.
    fn draw(&mut self, controls: &[Vec2]) {
        let Some(contour) = self.contours.last_mut() else { return };
        let controls = [&contour[contour.len() - 1..], controls].concat();
        let bend = controls.array_windows().map(|[a, b, c]| (a - 2.0 * b + c).length()).fold(0.0, f32::max);
        let degree = controls.len() - 1;
        let steps =
            ((degree * (degree - 1)) as f32 * bend / (8.0 * TOLERANCE)).sqrt().ceil().clamp(1.0, 64.0);
        contour.extend((1..=steps as u32).map(|step| {
            let halve = |points: Vec<Vec2>, _| {
                points.array_windows().map(|[a, b]| a.lerp(*b, step as f32 / steps)).collect()
            };
            (0..degree).fold(controls.clone(), halve)[0]
        }));
    }
}

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.contours.push(vec![self.place(x, y)]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.draw(&[self.place(x, y)]);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.draw(&[self.place(x1, y1), self.place(x, y)]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.draw(&[self.place(x1, y1), self.place(x2, y2), self.place(x, y)]);
    }

    fn close(&mut self) {
        if let Some(contour) = self.contours.last_mut() {
            contour.push(contour[0]);
        }
    }
}
