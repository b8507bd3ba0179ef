//! Submitting command buffers to the queue, and waiting for them.

use std::rc::Rc;

use anyhow::Result;
use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stage};

use super::{
    device::{Device, Owned},
    recorder::Recorder,
};

/// A command pool with the fence of its latest submission. Dropping it waits for the GPU.
pub struct Commands {
    pool: Owned<vk::CommandPool>,
    fence: Owned<vk::Fence>,
    /// As many command buffers as the largest recording has needed. They are freed with the pool.
    buffers: Vec<vk::CommandBuffer>,
    /// Whether a submission has been made and not yet waited for.
    pending: bool,
}

impl Commands {
    pub fn new(device: &Rc<Device>) -> Result<Self> {
        // SAFETY: the device is alive, and was opened with this queue family.
        unsafe {
            let info = vk::CommandPoolCreateInfo::default().queue_family_index(device.family);
            let pool = Owned::new(device, device.raw.create_command_pool(&info, None)?);
            let fence = Owned::new(device, device.raw.create_fence(&Default::default(), None)?);
            Ok(Self { buffers: Vec::new(), pool, fence, pending: false })
        }
    }

    /// Submits the commands that `record` records, to run after all earlier work. After [`Self::wait`], the
    /// host can read what they copied.
    pub fn submit(&mut self, record: impl FnOnce(&Recorder)) -> Result<()> {
        self.submit_between(&[], &[], record)
    }

    /// Like [`Self::submit`], but split into `parts` submissions, since some drivers' watchdogs time each
    /// submission. `record` is called with the index of each part.
    pub fn submit_in_parts(&mut self, parts: usize, record: impl FnMut(usize, &Recorder)) -> Result<()> {
        self.record(parts, record)?;
        self.queue_parts(parts, &[], &[])
    }

    /// Like [`Self::submit`], but waits for the semaphores in `after`, and signals those in `signal`.
    pub(super) fn submit_between(
        &mut self,
        after: &[vk::Semaphore],
        signal: &[vk::Semaphore],
        record: impl FnOnce(&Recorder),
    ) -> Result<()> {
        let mut record = Some(record);
        self.record(1, |_, recorder| {
            if let Some(record) = record.take() {
                record(recorder);
            }
        })?;
        self.queue_parts(1, after, signal)
    }

    fn record(&mut self, parts: usize, mut record: impl FnMut(usize, &Recorder)) -> Result<()> {
        self.wait()?;
        let device = &self.pool.device.raw;
        let one =
            vk::CommandBufferAllocateInfo::default().command_pool(self.pool.raw).command_buffer_count(1);
        let begin = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the last submission was waited for above, so no buffer of the pool is in use. Each buffer
        // is begun before it is recorded to, and ended afterwards.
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

    /// Queues the recorded parts. The first waits for `after`, and the last signals `signal` and the fence.
    fn queue_parts(&mut self, parts: usize, after: &[vk::Semaphore], signal: &[vk::Semaphore]) -> Result<()> {
        let device = &self.pool.device;
        let stages = vec![Stage::TRANSFER; after.len()];
        // SAFETY: `record` has waited for the last submission, so the fence is not in use.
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
            // SAFETY: `record` has ended the command buffer, and only this thread can reach the queue.
            unsafe { device.raw.queue_submit(device.queue, &[submit], fence) }
                .map_err(|error| device.suspects.explain(error))?;
        }
        self.pending = true;
        Ok(())
    }

    pub fn wait(&mut self) -> Result<()> {
        if std::mem::take(&mut self.pending) {
            // SAFETY: the fence belongs to this device, and a submission that signals it is pending.
            unsafe { self.fence.device.raw.wait_for_fences(&[self.fence.raw], true, u64::MAX) }
                .map_err(|error| self.fence.device.suspects.explain(error))?;
        }
        Ok(())
    }
}

impl Drop for Commands {
    fn drop(&mut self) {
        // Waiting fails if the device is lost, but then the GPU uses nothing any more, so dropping is safe.
        self.wait().ok();
    }
}
