//! Recording a draw. It waits for all earlier commands, and all later ones wait for it, so that compute passes need
//! not know of the graphics stages.

use std::ops::Range;

use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stage};
use glam::UVec2;

use super::{
    bindings::{Bindings, PassSet},
    framebuffer::ATTACHMENT_LAYOUT,
    image::{Image, WHOLE_IMAGE},
    pipeline::Pipeline,
    recorder::Recorder,
};

const QUAD_VERTICES: u32 = 4;

/// Where a quad is drawn.
pub struct DrawArea<'a> {
    /// An image of `ImageUse::Target`.
    pub target: &'a Image,
    /// The size of the viewport, which starts at the image's first texel.
    pub size: UVec2,
    /// The rows of the viewport that this draw fills.
    pub rows: Range<u32>,
    /// It counts only for a pipeline that blends.
    pub opacity: f32,
}

impl Recorder<'_> {
    /// Draws a quad with a graphics pipeline, and a set from `PassSets::add_for_draw`.
    pub fn draw(&self, pipeline: &Pipeline, bindings: &Bindings, set: PassSet, area: &DrawArea) {
        let DrawArea { target, size, ref rows, opacity } = *area;
        let framebuffer = target.framebuffer.as_ref().expect("the image is a target");
        assert!(size.cmple(target.size()).all() && rows.end <= size.y);
        let rectangle = vk::Rect2D {
            offset: vk::Offset2D { x: 0, y: rows.start as i32 },
            extent: vk::Extent2D { width: size.x, height: rows.len() as u32 },
        };
        let viewport = vk::Viewport::default().width(size.x as f32).height(size.y as f32).max_depth(1.0);
        let begin = vk::RenderPassBeginInfo::default()
            .render_pass(framebuffer.render_pass.raw)
            .framebuffer(framebuffer.handle.raw)
            .render_area(rectangle);
        let (device, graphics) = (self.device, vk::PipelineBindPoint::GRAPHICS);
        self.full_barrier(target, vk::ImageLayout::GENERAL, ATTACHMENT_LAYOUT);
        // SAFETY: the command buffer is recording, the target is in the render pass's layout, and the assertion keeps
        // the area within it. The pipeline and the set were made with the draw layout of `bindings`.
        unsafe {
            device.cmd_begin_render_pass(self.raw, &begin, vk::SubpassContents::INLINE);
            device.cmd_bind_pipeline(self.raw, graphics, pipeline.raw());
            device.cmd_bind_descriptor_sets(self.raw, graphics, bindings.draw_layout.raw, 0, &[set.0], &[]);
            device.cmd_set_viewport(self.raw, 0, &[viewport]);
            device.cmd_set_scissor(self.raw, 0, &[rectangle]);
            device.cmd_set_blend_constants(self.raw, &[opacity; 4]);
            device.cmd_draw(self.raw, QUAD_VERTICES, 1, 0, 0);
            device.cmd_end_render_pass(self.raw);
        }
        self.full_barrier(target, ATTACHMENT_LAYOUT, vk::ImageLayout::GENERAL);
    }

    fn full_barrier(&self, image: &Image, from: vk::ImageLayout, to: vk::ImageLayout) {
        let (all, any) = (Stage::ALL_COMMANDS, Access::MEMORY_READ | Access::MEMORY_WRITE);
        let memory = vk::MemoryBarrier::default().src_access_mask(Access::MEMORY_WRITE).dst_access_mask(any);
        let layout = vk::ImageMemoryBarrier::default()
            .image(image.handle.raw)
            .subresource_range(WHOLE_IMAGE)
            .old_layout(from)
            .new_layout(to)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .src_access_mask(Access::MEMORY_WRITE)
            .dst_access_mask(any);
        // SAFETY: the command buffer is recording, outside a render pass, and the image is in the layout `from`.
        unsafe {
            self.device.cmd_pipeline_barrier(
                self.raw,
                all,
                all,
                Default::default(),
                &[memory],
                &[],
                &[layout],
            )
        };
    }
}
