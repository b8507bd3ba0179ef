//! Flattens the Bézier curves of glyph outlines into polylines.

use glam::Vec2;
use skrifa::font::glyph::outline::{
    DrawMemory, DrawOptions, NullSink, OutlineGlyph, PathContourStart, PathSink,
};

/// The greatest distance between a curve and its polyline, in ems: a fifth of a pixel at 1000 pixels per em.
const TOLERANCE: f32 = 2e-4;
const MAX_SEGMENTS_PER_CURVE: f32 = 64.0;

/// Takes glyph outlines in font units with Y up, and collects closed polylines in ems with Y down.
pub struct Flattener {
    pub contours: Vec<Vec<Vec2>>,
    units_per_em: f32,
    /// The current glyph's origin, in ems.
    origin: Vec2,
    /// What to add to the current glyph's x coordinates, in font units.
    x_shift: f32,
}

impl Flattener {
    pub fn new(units_per_em: u16) -> Self {
        Self { contours: Vec::new(), units_per_em: units_per_em.into(), origin: Vec2::ZERO, x_shift: 0.0 }
    }

    /// Appends a glyph's contours, unhinted and with the coordinates that the font stores. A damaged glyph is left
    /// out or cut short, and the rest of the text is still drawn.
    pub fn add_glyph(&mut self, glyph: &OutlineGlyph, origin: Vec2) {
        (self.origin, self.x_shift) = (origin, 0.0);
        if let OutlineGlyph::Cff(cff) = glyph {
            // `draw` would round fractional coordinates to whole font units.
            let coords = cff.normalized_coords();
            cff.cff_font().evaluate_charstring(cff.subfont(), cff.glyph(), coords, self).ok();
            return;
        }
        // At one pixel per font unit, scaled components are rounded to 1/64 of a unit instead of a whole one.
        let options = DrawOptions::new()
            .with_ppem(Some(self.units_per_em))
            .with_contour_start(PathContourStart::ScanForward);
        // `draw` moves a glyph whose left side bearing differs from its left edge. `x_shift` moves it back.
        if let Ok(metrics) = glyph.draw(&options, DrawMemory::Scratch, &mut NullSink) {
            self.x_shift = metrics.x_bearing.unwrap_or(0.0);
            glyph.draw(&options, DrawMemory::Scratch, self).ok();
        }
    }

    fn to_ems(&self, x: f32, y: f32) -> Vec2 {
        self.origin + Vec2::new(x + self.x_shift, -y) * self.units_per_em.recip()
    }

    /// Appends a Bézier curve of any degree. It starts at the contour's last point, and `controls` are the rest of
    /// its control points. Wang's formula gives the number of segments, and de Casteljau's algorithm their ends.
    fn add_curve(&mut self, controls: &[Vec2]) {
        let Some(contour) = self.contours.last_mut() else { return };
        let controls = [&contour[contour.len() - 1..], controls].concat();
        let second_difference =
            controls.array_windows().map(|[a, b, c]| (a - 2.0 * b + c).length()).fold(0.0, f32::max);
        let degree = controls.len() - 1;
        let segments = ((degree * (degree - 1)) as f32 * second_difference / (8.0 * TOLERANCE))
            .sqrt()
            .ceil()
            .clamp(1.0, MAX_SEGMENTS_PER_CURVE);
        contour.extend((1..=segments as u32).map(|segment| {
            let interpolate = |points: Vec<Vec2>, _| {
                points.array_windows().map(|[a, b]| a.lerp(*b, segment as f32 / segments)).collect()
            };
            (0..degree).fold(controls.clone(), interpolate)[0]
        }));
    }
}

impl PathSink for Flattener {
    fn move_to(&mut self, x: f32, y: f32) {
        self.contours.push(vec![self.to_ems(x, y)]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.add_curve(&[self.to_ems(x, y)]);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.add_curve(&[self.to_ems(x1, y1), self.to_ems(x, y)]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.add_curve(&[self.to_ems(x1, y1), self.to_ems(x2, y2), self.to_ems(x, y)]);
    }

    fn close(&mut self) {
        if let Some(contour) = self.contours.last_mut() {
            contour.push(contour[0]);
        }
    }
}
