//! What can be drawn over the picture.

use glam::Vec2;

use crate::bitmap::Bitmap;

pub enum Graphic {
    Outline(Outline),
    /// With the point of it that is placed, from (0, 0) at its top left to (1, 1).
    Image(Bitmap, Vec2),
}

/// Filled contours in units of the type size, with y down and the anchor at the origin.
#[derive(Default)]
pub struct Outline {
    /// Each line's contours, which end where they begin.
    pub lines: Vec<Vec<Vec<Vec2>>>,
}

impl Outline {
    pub fn contours(&self) -> impl Iterator<Item = &[Vec2]> {
        self.lines.iter().flatten().map(Vec::as_slice)
    }
}

/// The least and the greatest corner of a box around the points.
pub fn bounds<'a>(points: impl IntoIterator<Item = &'a Vec2>) -> [Vec2; 2] {
    points.into_iter().fold([Vec2::MAX, Vec2::MIN], |[min, max], &point| [min.min(point), max.max(point)])
}
