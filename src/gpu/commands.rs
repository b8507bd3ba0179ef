//! Recording, submitting and waiting.

use std::{ops::Range, rc::Rc};

use anyhow::{Context, Result};
use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stage};
use glam::UVec2;

use super::{
    Bindings, Buffer, Device, Image, Pipeline,
    bindings::PUSH_BYTES,
    device::Owned,
    image::{ONLY_LAYER, WHOLE_IMAGE},
};

const WORK: Stage = Stage::from_raw(
    Stage::DRAW_INDIRECT.as_raw() | Stage::COMPUTE_SHADER.as_raw() | Stage::TRANSFER.as_raw(),
);
const WRITES: Access = Access::from_raw(Access::SHADER_WRITE.as_raw() | Access::TRANSFER_WRITE.as_raw());

/// A command buffer with its fence. Dropping it waits for the GPU.
pub struct Commands {
    pool: Owned<vk::CommandPool>,
    fence: Owned<vk::Fence>,
    buffer: vk::CommandBuffer,
    pending: bool,
}

impl Commands {
    pub fn new(device: &Rc<Device>) -> Result<Self> {
        // SAFETY: plain creation; the buffer is freed with its pool.
        unsafe {
            let info = vk::CommandPoolCreateInfo::default().queue_family_index(device.family);
            let pool = Owned::new(device, device.raw.create_command_pool(&info, None)?);
            let fence = Owned::new(device, device.raw.create_fence(&Default::default(), None)?);
            let info =
                vk::CommandBufferAllocateInfo::default().command_pool(pool.raw).command_buffer_count(1);
            Ok(Self { buffer: device.raw.allocate_command_buffers(&info)?[0], pool, fence, pending: false })
        }
    }

    /// Runs what `record` records after all earlier work. Once waited for, its copies are visible to the host.
    pub fn submit(&mut self, record: impl FnOnce(&Recorder)) -> Result<()> {
        self.submit_between(&[], &[], record)
    }

    pub(super) fn submit_between(
        &mut self,
        after: &[vk::Semaphore],
        signal: &[vk::Semaphore],
        record: impl FnOnce(&Recorder),
    ) -> Result<()> {
        self.wait()?;
        let device = &self.pool.device;
        let recorder = Recorder { device: &device.raw, raw: self.buffer };
        let buffers = [self.buffer];
        let stages = vec![Stage::TRANSFER; after.len()];
        let submit = vk::SubmitInfo::default()
            .wait_semaphores(after)
            .wait_dst_stage_mask(&stages)
            .command_buffers(&buffers)
            .signal_semaphores(signal);
        let begin = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the last submission has finished, so the pool and the fence are free.
        unsafe {
            device.raw.reset_command_pool(self.pool.raw, vk::CommandPoolResetFlags::empty())?;
            device.raw.begin_command_buffer(self.buffer, &begin)?;
            recorder.barrier();
            record(&recorder);
            recorder.memory_barrier(Stage::HOST, Access::HOST_READ);
            device.raw.end_command_buffer(self.buffer)?;
            device.raw.reset_fences(&[self.fence.raw])?;
            device.raw.queue_submit(device.queue, &[submit], self.fence.raw).context("the GPU failed")?;
        }
        self.pending = true;
        Ok(())
    }

    pub fn wait(&mut self) -> Result<()> {
        if std::mem::take(&mut self.pending) {
            // SAFETY: the fence has been submitted.
            unsafe { self.fence.device.raw.wait_for_fences(&[self.fence.raw], true, u64::MAX) }
                .context("the GPU failed")?;
        }
        Ok(())
    }
}

impl Drop for Commands {
    fn drop(&mut self) {
        // A lost device has stopped using everything, which is all that matters here.
        self.wait().ok();
    }
}

/// A command buffer that is being recorded.
pub struct Recorder<'a> {
    pub(super) device: &'a ash::Device,
    pub(super) raw: vk::CommandBuffer,
}

impl Recorder<'_> {
    /// Later commands wait for earlier ones and see what they wrote. Each pass needs the whole of the
    /// one before, so nothing finer would let more overlap.
    pub fn barrier(&self) {
        let shaders =
            Access::SHADER_READ | Access::SHADER_WRITE | Access::UNIFORM_READ | Access::INDIRECT_COMMAND_READ;
        self.memory_barrier(WORK, shaders | Access::TRANSFER_READ | Access::TRANSFER_WRITE);
    }

    fn memory_barrier(&self, stage: Stage, access: Access) {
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
    pub fn bind(&self, pipeline: &Pipeline, bindings: &Bindings, pushed: &[u8]) {
        assert!(pushed.len() <= PUSH_BYTES as usize);
        let compute = vk::PipelineBindPoint::COMPUTE;
        let layout = bindings.layout.raw;
        // SAFETY: the buffer is recording, and the pipeline was made for these bindings.
        unsafe {
            self.device.cmd_bind_pipeline(self.raw, compute, pipeline.raw());
            self.device.cmd_bind_descriptor_sets(self.raw, compute, layout, 0, &[bindings.set], &[]);
            if !pushed.is_empty() {
                self.device.cmd_push_constants(self.raw, layout, vk::ShaderStageFlags::COMPUTE, 0, pushed);
            }
        }
    }

    pub fn dispatch(&self, first: UVec2, groups: UVec2) {
        // SAFETY: the buffer is recording, and a pipeline that is dispatched directly allows a base.
        unsafe { self.device.cmd_dispatch_base(self.raw, first.x, first.y, 0, groups.x, groups.y, 1) };
    }

    /// The buffer begins with the three counts of workgroups.
    pub fn dispatch_indirect(&self, buffer: &Buffer) {
        // SAFETY: the buffer is recording, and no buffer is smaller than the counts.
        unsafe { self.device.cmd_dispatch_indirect(self.raw, buffer.handle.raw, 0) };
    }

    /// Sets a buffer's first words.
    pub fn write(&self, buffer: &Buffer, words: &[u32; 4]) {
        // SAFETY: the buffer is recording, and no buffer is smaller than this.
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
