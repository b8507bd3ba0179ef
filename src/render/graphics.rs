//! Titles and images as GPU words.
//!
//! ```text
//! outline   groups, end to end. A line is a group without points, and its contours follow it.
//! group     | min x | min y | max x | max y | points | the offset past all of it | x, y of each point ...
//! bitmap    levels of RGBA8 with multiplied alpha, each half the size of the one before
//! ```

use std::ops::Range;

use glam::{Affine2, UVec2, UVec4, Vec2};

use crate::{
    bitmap::Bitmap,
    graphic,
    graphic::{Graphic, Outline},
    scene::OverlayStyle,
};

/// The room for a picture's marks. Those that find none are left out.
pub const MARK_WORDS: usize = 1 << 19;

/// An overlay that is no part of the demo and can change with each picture, such as the player's help.
pub struct Mark {
    pub outline: Outline,
    pub style: OverlayStyle,
}

/// Returns the words that belong at `start`, and what to draw from them.
pub fn lay_out(marks: &[Mark], start: u32) -> (Vec<u32>, Vec<(Sheet, OverlayStyle)>) {
    let (mut words, mut sheets) = (Vec::new(), Vec::new());
    for mark in marks.iter().filter(|mark| mark.outline.contours().next().is_some()) {
        let sheet = append_outline(&mark.outline, &mut words);
        if words.len() > MARK_WORDS {
            words.truncate(sheet.words.start as usize);
        } else {
            sheets.push((
                Sheet { words: start + sheet.words.start..start + sheet.words.end, ..sheet },
                mark.style,
            ));
        }
    }
    (words, sheets)
}

/// One form of a graphic among the words.
#[derive(Clone)]
pub struct Sheet {
    pub words: Range<u32>,
    /// Zero for an outline.
    pub bitmap_size: UVec2,
    /// From its own units to those of the overlay's size, around the anchor.
    pub placement: Affine2,
    /// In its own units.
    pub bounds: [Vec2; 2],
}

/// Returns its sheets, finest first.
pub fn append(graphic: &Graphic, words: &mut Vec<u32>) -> Vec<Sheet> {
    match graphic {
        Graphic::Outline(outline) => {
            Vec::from_iter(outline.contours().next().map(|_| append_outline(outline, words)))
        }
        Graphic::Image(bitmap, anchor) => {
            let multiplied = |&[r, g, b, a]: &[u8; 4]| {
                [r, g, b, 255].map(|part| ((u32::from(part) * u32::from(a) + 127) / 255) as u8)
            };
            let first = Bitmap { size: bitmap.size, pixels: bitmap.pixels.iter().map(multiplied).collect() };
            let extent = bitmap.size.as_vec2() / bitmap.size.y as f32;
            let sheet = |level: Bitmap| {
                let start = words.len() as u32;
                words.extend(level.pixels.iter().map(|&pixel| u32::from_le_bytes(pixel)));
                let placement = Affine2::from_scale_angle_translation(
                    extent / level.size.as_vec2(),
                    0.0,
                    -extent * anchor,
                );
                Sheet {
                    words: start..words.len() as u32,
                    bitmap_size: level.size,
                    placement,
                    bounds: [Vec2::ZERO, level.size.as_vec2()],
                }
            };
            std::iter::successors(Some(first), halved).map(sheet).collect()
        }
    }
}

fn halved(bitmap: &Bitmap) -> Option<Bitmap> {
    let size = (bitmap.size + 1) / 2;
    let pixel = |index: u32| {
        let corner = 2 * UVec2::new(index % size.x, index / size.x);
        let four =
            [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE].map(|step| (corner + step).min(bitmap.size - 1));
        let sum: UVec4 = four
            .iter()
            .map(|at| UVec4::from(bitmap.pixels[(at.y * bitmap.size.x + at.x) as usize].map(u32::from)))
            .sum();
        ((sum + 2) / 4).to_array().map(|part| part as u8)
    };
    (size != bitmap.size).then(|| Bitmap { size, pixels: (0..size.element_product()).map(pixel).collect() })
}

fn append_outline(outline: &Outline, words: &mut Vec<u32>) -> Sheet {
    const HEAD_WORDS: usize = 6;
    let start = words.len();
    let mut group = |bounds: [Vec2; 2], points: &[Vec2], length: usize| {
        let past = words.len() + length - start;
        words.extend(bytemuck::cast_slice::<_, u32>(&bounds));
        words.extend([points.len() as u32, past as u32]);
        words.extend(bytemuck::cast_slice::<_, u32>(points));
    };
    let length = |contour: &Vec<Vec2>| HEAD_WORDS + 2 * contour.len();
    for line in &outline.lines {
        group(
            graphic::bounds(line.iter().flatten()),
            &[],
            HEAD_WORDS + line.iter().map(length).sum::<usize>(),
        );
        line.iter().for_each(|contour| group(graphic::bounds(contour), contour, length(contour)));
    }
    let bounds = graphic::bounds(outline.contours().flatten());
    Sheet {
        words: start as u32..words.len() as u32,
        bitmap_size: UVec2::ZERO,
        placement: Affine2::IDENTITY,
        bounds,
    }
}
