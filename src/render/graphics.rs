//! The graphics buffer, which holds the outlines of titles and the pixels of images for the overlay pass.
//!
//! ```text
//! outline   a list of groups. Each line of text is a group without points, followed by a group for each contour.
//! group     | min x | min y | max x | max y | point count | offset past the group and its contours | x, y of each point ...
//! bitmap    mip levels of RGBA8 with premultiplied alpha, each half the size of the one before
//! ```

use std::ops::Range;

use glam::{Affine2, UVec2, UVec4, Vec2};

use crate::{
    bitmap::Bitmap,
    graphic,
    graphic::{Graphic, Outline},
    scene::OverlayStyle,
};

/// The words that are reserved for one picture's HUD items. Items that do not fit are left out.
pub const HUD_WORDS: usize = 1 << 19;

/// An overlay that is not part of the demo and can change with every picture, such as the player's help.
pub struct HudItem {
    pub outline: Outline,
    pub style: OverlayStyle,
}

/// Encodes the HUD items. Returns the words to copy to the address `start` of the graphics buffer, and the
/// overlays that draw them.
pub fn encode_hud(items: &[HudItem], start: u32) -> (Vec<u32>, Vec<(GraphicRange, OverlayStyle)>) {
    let (mut words, mut ranges) = (Vec::new(), Vec::new());
    for item in items.iter().filter(|item| item.outline.contours().next().is_some()) {
        let range = append_outline(&item.outline, &mut words);
        if words.len() > HUD_WORDS {
            words.truncate(range.words.start as usize);
        } else {
            ranges.push((
                GraphicRange { words: start + range.words.start..start + range.words.end, ..range },
                item.style,
            ));
        }
    }
    (words, ranges)
}

/// Where one outline, or one mip level of an image, lies in the graphics buffer.
#[derive(Clone)]
pub struct GraphicRange {
    pub words: Range<u32>,
    /// The bitmap's size in texels, or zero for an outline.
    pub bitmap_size: UVec2,
    /// Maps the graphic's own coordinates to those of the overlay, where the anchor is the origin and the
    /// overlay's size is 1.
    pub placement: Affine2,
    /// The low and high corners, in the graphic's own coordinates.
    pub bounds: [Vec2; 2],
}

/// Appends a graphic to `words` and returns where it lies: one range for an outline, or one for each mip
/// level of an image, finest first.
pub fn append(graphic: &Graphic, words: &mut Vec<u32>) -> Vec<GraphicRange> {
    match graphic {
        Graphic::Outline(outline) => {
            Vec::from_iter(outline.contours().next().map(|_| append_outline(outline, words)))
        }
        Graphic::Image(bitmap, anchor) => {
            let premultiplied = |&[r, g, b, a]: &[u8; 4]| {
                [r, g, b, 255].map(|part| ((u32::from(part) * u32::from(a) + 127) / 255) as u8)
            };
            let first =
                Bitmap { size: bitmap.size, pixels: bitmap.pixels.iter().map(premultiplied).collect() };
            let extent = bitmap.size.as_vec2() / bitmap.size.y as f32;
            let range = |level: Bitmap| {
                let start = words.len() as u32;
                words.extend(level.pixels.iter().map(|&pixel| u32::from_le_bytes(pixel)));
                let placement = Affine2::from_scale_angle_translation(
                    extent / level.size.as_vec2(),
                    0.0,
                    -extent * anchor,
                );
                GraphicRange {
                    words: start..words.len() as u32,
                    bitmap_size: level.size,
                    placement,
                    bounds: [Vec2::ZERO, level.size.as_vec2()],
                }
            };
            std::iter::successors(Some(first), next_mip).map(range).collect()
        }
    }
}

/// Returns the next mip level, by a 2 x 2 box filter, or `None` after the last.
fn next_mip(bitmap: &Bitmap) -> Option<Bitmap> {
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

fn append_outline(outline: &Outline, words: &mut Vec<u32>) -> GraphicRange {
    const HEADER_WORDS: usize = 6;
    let start = words.len();
    let mut group = |bounds: [Vec2; 2], points: &[Vec2], length: usize| {
        let end_offset = words.len() + length - start;
        words.extend(bytemuck::cast_slice::<_, u32>(&bounds));
        words.extend([points.len() as u32, end_offset as u32]);
        words.extend(bytemuck::cast_slice::<_, u32>(points));
    };
    let length = |contour: &Vec<Vec2>| HEADER_WORDS + 2 * contour.len();
    for line in &outline.lines {
        group(
            graphic::bounds(line.iter().flatten()),
            &[],
            HEADER_WORDS + line.iter().map(length).sum::<usize>(),
        );
        line.iter().for_each(|contour| group(graphic::bounds(contour), contour, length(contour)));
    }
    let bounds = graphic::bounds(outline.contours().flatten());
    GraphicRange {
        words: start as u32..words.len() as u32,
        bitmap_size: UVec2::ZERO,
        placement: Affine2::IDENTITY,
        bounds,
    }
}
