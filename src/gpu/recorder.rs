//! Recording commands: barriers, dispatches and copies.

use std::ops::Range;

use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stage};
use glam::UVec2;

use super::{
    bindings::{Bindings, PUSH_BYTES, PassSet},
    buffer::Buffer,
    image::{Image, ONLY_LAYER, WHOLE_IMAGE},
    pipeline::Pipeline,
};

/// The pipeline stages that this crate's commands run in.
const STAGES: Stage = Stage::from_raw(
    Stage::DRAW_INDIRECT.as_raw() | Stage::COMPUTE_SHADER.as_raw() | Stage::TRANSFER.as_raw(),
);
const WRITES: Access = Access::from_raw(Access::SHADER_WRITE.as_raw() | Access::TRANSFER_WRITE.as_raw());
/// The size of an indirect dispatch's arguments, which are three workgroup counts.
const DISPATCH_ARGUMENT_BYTES: usize = 12;
/// The most that `vkCmdUpdateBuffer` can write.
const MAX_UPDATE_BYTES: usize = 1 << 16;

/// A command buffer in the recording state. Only `Commands` makes one, and lends it out between beginning and
/// ending the buffer.
pub struct Recorder<'a> {
    pub(super) device: &'a ash::Device,
    pub(super) raw: vk::CommandBuffer,
}

impl Recorder<'_> {
    /// Makes later commands wait for earlier ones and see their writes. This is one global barrier: images
    /// keep their layout between passes, so a barrier for each image would not let more work overlap.
    pub fn barrier(&self) {
        let shaders =
            Access::SHADER_READ | Access::SHADER_WRITE | Access::UNIFORM_READ | Access::INDIRECT_COMMAND_READ;
        self.memory_barrier(STAGES, shaders | Access::TRANSFER_READ | Access::TRANSFER_WRITE);
    }

    pub(super) fn memory_barrier(&self, stage: Stage, access: Access) {
        let barrier = vk::MemoryBarrier::default().src_access_mask(WRITES).dst_access_mask(access);
        // SAFETY: the command buffer is recording, and a global barrier refers to no resource.
        unsafe {
            self.device.cmd_pipeline_barrier(
                self.raw,
                STAGES,
                stage,
                Default::default(),
                &[barrier],
                &[],
                &[],
            )
        };
    }

    pub(super) fn transition(&self, image: vk::Image, from: vk::ImageLayout, to: vk::ImageLayout) {
        self.transition_range(image, WHOLE_IMAGE, from, to);
    }

    pub(super) fn transition_levels(
        &self,
        image: vk::Image,
        levels: Range<u32>,
        from: vk::ImageLayout,
        to: vk::ImageLayout,
    ) {
        self.transition_range(
            image,
            WHOLE_IMAGE.base_mip_level(levels.start).level_count(levels.len() as u32),
            from,
            to,
        );
    }

    fn transition_range(
        &self,
        image: vk::Image,
        range: vk::ImageSubresourceRange,
        from: vk::ImageLayout,
        to: vk::ImageLayout,
    ) {
        let barrier = vk::ImageMemoryBarrier::default()
            .image(image)
            .subresource_range(range)
            .old_layout(from)
            .new_layout(to)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .src_access_mask(WRITES)
            .dst_access_mask(match to {
                vk::ImageLayout::TRANSFER_SRC_OPTIMAL => Access::TRANSFER_READ,
                vk::ImageLayout::TRANSFER_DST_OPTIMAL => Access::TRANSFER_WRITE,
                vk::ImageLayout::GENERAL => Access::SHADER_READ | Access::SHADER_WRITE,
                _ => Access::empty(),
            });
        // SAFETY: the command buffer is recording, and callers pass the image's current layout, or
        // `UNDEFINED`, as `from`.
        unsafe {
            self.device.cmd_pipeline_barrier(
                self.raw,
                STAGES,
                STAGES,
                Default::default(),
                &[],
                &[],
                &[barrier],
            )
        };
    }

    /// Puts `image` in the transfer source layout, calls `copy` with its handle and that layout, and then
    /// restores the general layout.
    pub(super) fn copy_from(&self, image: &Image, copy: impl FnOnce(vk::Image, vk::ImageLayout)) {
        let general = vk::ImageLayout::GENERAL;
        let source = vk::ImageLayout::TRANSFER_SRC_OPTIMAL;
        self.transition(image.handle.raw, general, source);
        copy(image.handle.raw, source);
        self.transition(image.handle.raw, source, general);
    }

    /// Like [`Self::copy_from`], with the transfer destination layout. Later commands wait for the copy.
    pub(super) fn copy_to(&self, image: &Image, copy: impl FnOnce(vk::Image)) {
        let (general, target) = (vk::ImageLayout::GENERAL, vk::ImageLayout::TRANSFER_DST_OPTIMAL);
        self.transition(image.handle.raw, general, target);
        copy(image.handle.raw);
        self.transition(image.handle.raw, target, general);
    }

    /// Binds a pipeline and both descriptor sets for the dispatches that follow.
    pub fn bind(&self, pipeline: &Pipeline, bindings: &Bindings, pass: PassSet) {
        let compute = vk::PipelineBindPoint::COMPUTE;
        let sets = [bindings.set, pass.0];
        // SAFETY: the command buffer is recording, and the pipeline and both sets were made with the layout
        // of `bindings`.
        unsafe {
            self.device.cmd_bind_pipeline(self.raw, compute, pipeline.raw());
            self.device.cmd_bind_descriptor_sets(self.raw, compute, bindings.layout.raw, 0, &sets, &[]);
        }
    }

    /// Sets the push constants.
    pub fn push(&self, bindings: &Bindings, bytes: &[u8]) {
        assert!((1..=PUSH_BYTES as usize).contains(&bytes.len()));
        let stage = vk::ShaderStageFlags::COMPUTE;
        // SAFETY: the command buffer is recording, and the assertion keeps the bytes within the layout's
        // range.
        unsafe { self.device.cmd_push_constants(self.raw, bindings.layout.raw, stage, 0, bytes) };
    }

    pub fn dispatch(&self, groups: UVec2) {
        // SAFETY: the command buffer is recording, and callers `bind` a pipeline before they dispatch.
        unsafe { self.device.cmd_dispatch(self.raw, groups.x, groups.y, 1) };
    }

    /// Dispatches with the three workgroup counts that lie `offset` bytes into `buffer`.
    pub fn dispatch_indirect(&self, buffer: &Buffer, offset: usize) {
        assert!(offset + DISPATCH_ARGUMENT_BYTES <= buffer.size());
        // SAFETY: the command buffer is recording, and the assertion keeps the counts within `buffer`.
        unsafe { self.device.cmd_dispatch_indirect(self.raw, buffer.handle.raw, offset as u64) };
    }

    /// Overwrites the start of `buffer` with at most 16,384 words.
    pub fn write(&self, buffer: &Buffer, words: &[u32]) {
        assert!(size_of_val(words) <= buffer.size().min(MAX_UPDATE_BYTES));
        // SAFETY: the command buffer is recording, and the assertion keeps the words within both `buffer` and
        // Vulkan's limit.
        unsafe { self.device.cmd_update_buffer(self.raw, buffer.handle.raw, 0, bytemuck::cast_slice(words)) };
    }

    /// Clears an image to black with this alpha. Later commands wait for the clear.
    pub fn clear(&self, image: &Image, alpha: f32) {
        let (color, layout) =
            (vk::ClearColorValue { float32: [0.0, 0.0, 0.0, alpha] }, vk::ImageLayout::TRANSFER_DST_OPTIMAL);
        self.copy_to(image, |image| {
            // SAFETY: the command buffer is recording, and the image is in this layout.
            unsafe { self.device.cmd_clear_color_image(self.raw, image, layout, &color, &[WHOLE_IMAGE]) }
        });
    }

    pub fn copy(&self, from: &Buffer, bytes: Range<usize>, to: &Buffer, offset: usize) {
        assert!(bytes.end <= from.size() && offset + bytes.len() <= to.size());
        let region = vk::BufferCopy {
            src_offset: bytes.start as u64,
            dst_offset: offset as u64,
            size: bytes.len() as u64,
        };
        if !bytes.is_empty() {
            // SAFETY: the command buffer is recording, and the assertion keeps the region within both
            // buffers.
            unsafe { self.device.cmd_copy_buffer(self.raw, from.handle.raw, to.handle.raw, &[region]) };
        }
    }

    pub fn zero(&self, buffer: &Buffer) {
        // SAFETY: the command buffer is recording, and every `Buffer` can be a transfer destination.
        unsafe { self.device.cmd_fill_buffer(self.raw, buffer.handle.raw, 0, vk::WHOLE_SIZE, 0) };
    }

    /// Copies an image with four bytes to a texel into a buffer, with no padding between the rows or the layers.
    pub fn read_back(&self, image: &Image, to: &Buffer) {
        let size = image.size();
        assert!(image.read_back_bytes() <= to.size());
        let extent = vk::Extent3D { width: size.x, height: size.y, depth: 1 };
        let layers = ONLY_LAYER.layer_count(image.layers());
        let region = vk::BufferImageCopy::default().image_subresource(layers).image_extent(extent);
        self.copy_from(image, |image, layout| {
            // SAFETY: the command buffer is recording, the image is in `layout`, and the assertion shows that
            // its pixels fit in the buffer.
            unsafe { self.device.cmd_copy_image_to_buffer(self.raw, image, layout, to.handle.raw, &[region]) }
        });
    }
}
