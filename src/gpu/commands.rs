//! Submitting and waiting.

use std::rc::Rc;

use anyhow::{Context, Result};
use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stage};

use super::{
    device::{Device, Owned},
    recorder::Recorder,
};

/// Command buffers with their fence. Dropping it waits for the GPU.
pub struct Commands {
    pool: Owned<vk::CommandPool>,
    fence: Owned<vk::Fence>,
    /// As many as any recording has needed. They are freed with the pool.
    buffers: Vec<vk::CommandBuffer>,
    pending: bool,
}

impl Commands {
    pub fn new(device: &Rc<Device>) -> Result<Self> {
        // SAFETY: plain creation.
        unsafe {
            let info = vk::CommandPoolCreateInfo::default().queue_family_index(device.family);
            let pool = Owned::new(device, device.raw.create_command_pool(&info, None)?);
            let fence = Owned::new(device, device.raw.create_fence(&Default::default(), None)?);
            Ok(Self { buffers: Vec::new(), pool, fence, pending: false })
        }
    }

    /// Runs what `record` records after all earlier work. Once waited for, its copies are visible to the host.
    pub fn submit(&mut self, record: impl FnOnce(&Recorder)) -> Result<()> {
        self.submit_between(&[], &[], record)
    }

    /// The same in `parts` submissions, since some drivers' watchdogs time each one. `record` is told the part.
    pub fn submit_in_parts(&mut self, parts: usize, record: impl FnMut(usize, &Recorder)) -> Result<()> {
        self.record(parts, record)?;
        self.send(parts, &[], &[])
    }

    pub(super) fn submit_between(
        &mut self,
        after: &[vk::Semaphore],
        signal: &[vk::Semaphore],
        record: impl FnOnce(&Recorder),
    ) -> Result<()> {
        let mut record = Some(record);
        self.record(1, |_, recorder| record.take().into_iter().for_each(|record| record(recorder)))?;
        self.send(1, after, signal)
    }

    fn record(&mut self, parts: usize, mut record: impl FnMut(usize, &Recorder)) -> Result<()> {
        self.wait()?;
        let device = &self.pool.device.raw;
        let one =
            vk::CommandBufferAllocateInfo::default().command_pool(self.pool.raw).command_buffer_count(1);
        let begin = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the last submission has finished, so the pool is free.
        unsafe {
            device.reset_command_pool(self.pool.raw, vk::CommandPoolResetFlags::empty())?;
            while self.buffers.len() < parts {
                self.buffers.extend(device.allocate_command_buffers(&one)?);
            }
            for (part, &raw) in self.buffers[..parts].iter().enumerate() {
                let recorder = Recorder { device, raw };
                device.begin_command_buffer(raw, &begin)?;
                recorder.barrier();
                record(part, &recorder);
                recorder.memory_barrier(Stage::HOST, Access::HOST_READ);
                device.end_command_buffer(raw)?;
            }
        }
        Ok(())
    }

    /// The first part waits for `after`, and the last signals `signal` and the fence.
    fn send(&mut self, parts: usize, after: &[vk::Semaphore], signal: &[vk::Semaphore]) -> Result<()> {
        let device = &self.pool.device;
        let stages = vec![Stage::TRANSFER; after.len()];
        // SAFETY: the last submission has finished, so the fence is free.
        unsafe { device.raw.reset_fences(&[self.fence.raw]) }?;
        for (part, buffers) in self.buffers[..parts].chunks(1).enumerate() {
            let (mut submit, mut fence) =
                (vk::SubmitInfo::default().command_buffers(buffers), vk::Fence::null());
            if part == 0 {
                submit = submit.wait_semaphores(after).wait_dst_stage_mask(&stages);
            }
            if part == parts - 1 {
                (submit, fence) = (submit.signal_semaphores(signal), self.fence.raw);
            }
            // SAFETY: the buffer has been recorded.
            unsafe { device.raw.queue_submit(device.queue, &[submit], fence) }.context("the GPU failed")?;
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
