//! Draws titles and images over the picture, each with a dispatch over its bounding box.

use bytemuck::{Pod, Zeroable};
use glam::{Affine2, Mat2, UVec2, Vec2, Vec3, Vec4};

use crate::{
    graphic,
    render::{
        graph::{Graph, Image, Import, Pass},
        graphics::GraphicRange,
    },
    scene::OverlayStyle,
};

/// The offset of an overlay's drop shadow, as a fraction of the overlay's size.
const SHADOW_OFFSET: Vec2 = Vec2::new(0.025, 0.035);
/// An overlay whose height in pixels is no more than this is not drawn.
const MIN_HEIGHT: f32 = 1e-3;

/// The push constants of `overlay.comp`, which explains the fields.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Draw {
    color: Vec4,
    to_pixels: Mat2,
    translation: Vec2,
    bitmap_size: UVec2,
    start: u32,
    end: u32,
    padding: [u32; 2],
}

pub fn add(graph: &mut Graph, overlays: &[(GraphicRange, OverlayStyle)], picture: Image) {
    let graphics = graph.import_buffer(Import::Graphics);
    let pass = graph
        .pass("overlay", shader!("overlay"))
        .reads_buffer("graphics", graphics)
        .writes("picture", picture);
    let size = picture.size.as_vec2();
    for (range, style) in overlays {
        let height = style.size * size.y;
        let opacity = style.opacity.clamp(0.0, 1.0);
        let layers = [
            (SHADOW_OFFSET, Vec3::ZERO.extend(opacity * style.shadow.min(1.0))),
            (Vec2::ZERO, style.color.extend(opacity)),
        ];
        for (offset, color) in layers.into_iter().filter(|(_, color)| color.w > 0.0 && height > MIN_HEIGHT) {
            let anchor = style.position * size + offset * height;
            let transform = Affine2::from_scale_angle_translation(
                Vec2::splat(height),
                style.rotation.to_radians(),
                anchor,
            );
            draw(pass, picture.size, range, transform * range.placement, color);
        }
    }
}

/// Adds the dispatch for one graphic. `transform` takes the graphic's own units to pixels.
fn draw(pass: &mut Pass, size: UVec2, range: &GraphicRange, transform: Affine2, color: Vec4) {
    let [min, max] = range.bounds;
    let corners = [min, min.with_x(max.x), min.with_y(max.y), max];
    let [low, high] = graphic::bounds(&corners.map(|corner| transform.transform_point2(corner)));
    // The box is rounded outwards, with a pixel to spare for the filter.
    let (first, end) = ((low - 1.0).as_uvec2(), (high + 2.0).as_uvec2().min(size));
    if first.cmplt(end).all() {
        let GraphicRange { ref words, bitmap_size, .. } = *range;
        let (to_pixels, translation) = (transform.matrix2, transform.translation);
        let draw = Draw {
            color,
            to_pixels,
            translation,
            bitmap_size,
            start: words.start,
            end: words.end,
            padding: [0; 2],
        };
        pass.run_within(first, end, &draw);
    }
}
