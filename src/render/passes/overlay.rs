//! Titles and images, each drawn over the pixels that it may cover.

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use glam::{Affine2, Mat2, UVec2, Vec2, Vec3, Vec4};

use super::{Kit, Recording, spirv};
use crate::{gpu::Pipeline, plain, render::graphics::Sheet, scene::OverlayStyle};

/// As a share of the overlay's size.
const SHADOW_OFFSET: Vec2 = Vec2::new(0.025, 0.035);

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Draw {
    color: Vec4,
    to_pixels: Mat2,
    shift: Vec2,
    first_pixel: UVec2,
    bitmap_size: UVec2,
    start: u32,
    end: u32,
}

pub struct Overlays(Pipeline);

impl Overlays {
    pub fn new(kit: &Kit) -> Result<Self> {
        kit.compile(spirv!("overlay")).map(Self)
    }

    pub fn record(&self, frame: &mut Recording, overlays: &[(Sheet, OverlayStyle)]) {
        let picture = frame.canvas.picture.size().as_vec2();
        for (sheet, style) in overlays {
            let height = style.size * picture.y;
            let opacity = style.opacity.clamp(0.0, 1.0);
            let layers = [
                (SHADOW_OFFSET, Vec3::ZERO.extend(opacity * style.shadow.min(1.0))),
                (Vec2::ZERO, style.color.extend(opacity)),
            ];
            for (offset, color) in layers.into_iter().filter(|(_, color)| color.w > 0.0 && height > 1e-3) {
                let anchor = style.position * picture + offset * height;
                let transform = Affine2::from_scale_angle_translation(
                    Vec2::splat(height),
                    style.rotation.to_radians(),
                    anchor,
                );
                self.draw(frame, sheet, transform * sheet.placement, color);
            }
        }
        if !overlays.is_empty() {
            frame.end_pass("overlay");
        }
    }

    fn draw(&self, frame: &Recording, sheet: &Sheet, transform: Affine2, color: Vec4) {
        let [min, max] = sheet.bounds;
        let [low, high] = plain::bounds(
            &[min, min.with_x(max.x), min.with_y(max.y), max]
                .map(|corner| transform.transform_point2(corner)),
        );
        let first_pixel = (low - 1.0).as_uvec2();
        let end = (high + 2.0).as_uvec2().min(frame.canvas.picture.size());
        if first_pixel.cmplt(end).all() {
            let Sheet { ref words, bitmap_size, .. } = *sheet;
            let draw = Draw {
                color,
                to_pixels: transform.matrix2,
                shift: transform.translation,
                first_pixel,
                bitmap_size,
                start: words.start,
                end: words.end,
            };
            frame.for_each_point(end - first_pixel, &self.0, &draw);
            frame.recorder.barrier();
        }
    }
}
