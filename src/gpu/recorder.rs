//! The commands that can be recorded.

use std::ops::Range;

use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stage};
use glam::UVec2;

use super::{
    bindings::{Bindings, PUSH_BYTES, PassSet},
    buffer::Buffer,
    image::{Image, ONLY_LAYER, WHOLE_IMAGE},
    pipeline::Pipeline,
};

const WORK: Stage = Stage::from_raw(
    Stage::DRAW_INDIRECT.as_raw() | Stage::COMPUTE_SHADER.as_raw() | Stage::TRANSFER.as_raw(),
);
const WRITES: Access = Access::from_raw(Access::SHADER_WRITE.as_raw() | Access::TRANSFER_WRITE.as_raw());

/// A command buffer that is being recorded.
pub struct Recorder<'a> {
    pub(super) device: &'a ash::Device,
    pub(super) raw: vk::CommandBuffer,
}

impl Recorder<'_> {
    /// Later commands wait for earlier ones and see what they wrote. Images never change their layout between
    /// passes, so a barrier for each would let no more overlap.
    pub fn barrier(&self) {
        let shaders =
            Access::SHADER_READ | Access::SHADER_WRITE | Access::UNIFORM_READ | Access::INDIRECT_COMMAND_READ;
        self.memory_barrier(WORK, shaders | Access::TRANSFER_READ | Access::TRANSFER_WRITE);
    }

    pub(super) fn memory_barrier(&self, stage: Stage, access: Access) {
        let barrier = vk::MemoryBarrier::default().src_access_mask(WRITES).dst_access_mask(access);
        // SAFETY: the buffer is recording.
        unsafe {
            self.device.cmd_pipeline_barrier(self.raw, WORK, stage, Default::default(), &[barrier], &[], &[])
        };
    }

    pub(super) fn transition(&self, image: vk::Image, from: vk::ImageLayout, to: vk::ImageLayout) {
        let barrier = vk::ImageMemoryBarrier::default()
            .image(image)
            .subresource_range(WHOLE_IMAGE)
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
        // SAFETY: the buffer is recording, and callers know the image's layout.
        unsafe {
            self.device.cmd_pipeline_barrier(self.raw, WORK, WORK, Default::default(), &[], &[], &[barrier])
        };
    }

    /// Lends `image` to `copy` in the layout that copies read best, which it is told.
    pub(super) fn copy_from(&self, image: &Image, copy: impl FnOnce(vk::Image, vk::ImageLayout)) {
        let usual = vk::ImageLayout::GENERAL;
        let source = vk::ImageLayout::TRANSFER_SRC_OPTIMAL;
        self.transition(image.handle.raw, usual, source);
        copy(image.handle.raw, source);
        self.transition(image.handle.raw, source, usual);
    }

    /// For the dispatches that follow.
    pub fn bind(&self, pipeline: &Pipeline, bindings: &Bindings, pass: PassSet) {
        let compute = vk::PipelineBindPoint::COMPUTE;
        let sets = [bindings.set, pass.0];
        // SAFETY: the buffer is recording, and the pipeline and the set were made for these bindings.
        unsafe {
            self.device.cmd_bind_pipeline(self.raw, compute, pipeline.raw());
            self.device.cmd_bind_descriptor_sets(self.raw, compute, bindings.layout.raw, 0, &sets, &[]);
        }
    }

    pub fn push(&self, bindings: &Bindings, bytes: &[u8]) {
        assert!((1..=PUSH_BYTES as usize).contains(&bytes.len()));
        let stage = vk::ShaderStageFlags::COMPUTE;
        // SAFETY: the buffer is recording, and the bytes are within the layout's range.
        unsafe { self.device.cmd_push_constants(self.raw, bindings.layout.raw, stage, 0, bytes) };
    }

    pub fn dispatch(&self, groups: UVec2) {
        // SAFETY: the buffer is recording.
        unsafe { self.device.cmd_dispatch(self.raw, groups.x, groups.y, 1) };
    }

    /// The three counts of workgroups lie `offset` bytes into the buffer.
    pub fn dispatch_indirect(&self, buffer: &Buffer, offset: usize) {
        assert!(offset + 12 <= buffer.size());
        // SAFETY: the buffer is recording, and the counts lie within the other.
        unsafe { self.device.cmd_dispatch_indirect(self.raw, buffer.handle.raw, offset as u64) };
    }

    /// Sets a buffer's first words, of which there can be 16,384.
    pub fn write(&self, buffer: &Buffer, words: &[u32]) {
        assert!(4 * words.len() <= buffer.size().min(1 << 16));
        // SAFETY: the buffer is recording, and the words fit.
        unsafe { self.device.cmd_update_buffer(self.raw, buffer.handle.raw, 0, bytemuck::cast_slice(words)) };
    }

    /// To transparent black, before what follows.
    pub fn clear(&self, image: &Image) {
        let usual = vk::ImageLayout::GENERAL;
        let target = vk::ImageLayout::TRANSFER_DST_OPTIMAL;
        self.transition(image.handle.raw, usual, target);
        // SAFETY: the buffer is recording, and the image is in that layout.
        unsafe {
            self.device.cmd_clear_color_image(
                self.raw,
                image.handle.raw,
                target,
                &Default::default(),
                &[WHOLE_IMAGE],
            )
        };
        self.transition(image.handle.raw, target, usual);
    }

    pub fn copy(&self, from: &Buffer, bytes: Range<usize>, to: &Buffer, offset: usize) {
        assert!(bytes.end <= from.size() && offset + bytes.len() <= to.size());
        let region = vk::BufferCopy {
            src_offset: bytes.start as u64,
            dst_offset: offset as u64,
            size: bytes.len() as u64,
        };
        if !bytes.is_empty() {
            // SAFETY: the buffer is recording, and the region lies within both.
            unsafe { self.device.cmd_copy_buffer(self.raw, from.handle.raw, to.handle.raw, &[region]) };
        }
    }

    pub fn zero(&self, buffer: &Buffer) {
        // SAFETY: the buffer is recording.
        unsafe { self.device.cmd_fill_buffer(self.raw, buffer.handle.raw, 0, vk::WHOLE_SIZE, 0) };
    }

    /// Copies an RGBA8 image, with no padding between its rows.
    pub fn read_back(&self, image: &Image, to: &Buffer) {
        let size = image.size();
        assert!(4 * size.x as usize * size.y as usize <= to.size());
        let extent = vk::Extent3D { width: size.x, height: size.y, depth: 1 };
        let region = vk::BufferImageCopy::default().image_subresource(ONLY_LAYER).image_extent(extent);
        self.copy_from(image, |image, layout| {
            // SAFETY: the buffer is recording, and the image fits.
            unsafe { self.device.cmd_copy_image_to_buffer(self.raw, image, layout, to.handle.raw, &[region]) }
        });
    }
}
