//! Overlay graphics: the text outlines and the images that are drawn over the picture.

use glam::Vec2;

use crate::bitmap::Bitmap;

pub enum Graphic {
    Outline(Outline),
    /// An image and its anchor: the point of it that is positioned, from (0, 0) at the top left to (1, 1).
    Image(Bitmap, Vec2),
}

/// Text as filled polygons, in units of the font size. Y points down, and the anchor is at the origin.
#[derive(Default)]
pub struct Outline {
    /// The contours of each line of text. A contour's last point equals its first.
    pub lines: Vec<Vec<Vec<Vec2>>>,
}

impl Outline {
    pub fn contours(&self) -> impl Iterator<Item = &[Vec2]> {
        self.lines.iter().flatten().map(Vec::as_slice)
    }
}

/// The low and the high corner of the points' bounding box.
pub fn bounds<'a>(points: impl IntoIterator<Item = &'a Vec2>) -> [Vec2; 2] {
    points.into_iter().fold([Vec2::MAX, Vec2::MIN], |[min, max], &point| [min.min(point), max.max(point)])
}
