//! Timing named passes with GPU timestamp queries.

use std::rc::Rc;

use anyhow::Result;
use ash::vk;

use super::{
    device::{Device, Owned},
    recorder::Recorder,
};

const MAX_PASSES: u32 = 63;

#[derive(Clone, Copy, Debug)]
pub struct PassTime {
    pub name: &'static str,
    pub ms: f64,
}

pub struct Timer {
    /// `None` if the queue does not support timestamps.
    pool: Option<Owned<vk::QueryPool>>,
    valid_bits: u32,
    passes: Vec<&'static str>,
}

impl Timer {
    pub fn new(device: &Rc<Device>) -> Result<Self> {
        let valid_bits = device.adapter.families[device.family as usize].timestamp_valid_bits;
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::TIMESTAMP)
            .query_count(MAX_PASSES + 1);
        // SAFETY: the device is alive, and `info` asks for a non-zero number of timestamp queries.
        let pool =
            (valid_bits > 0).then(|| unsafe { device.raw.create_query_pool(&info, None) }).transpose()?;
        Ok(Self { pool: pool.map(|pool| Owned::new(device, pool)), valid_bits, passes: Vec::new() })
    }

    /// Forgets the earlier passes, and records the timestamp that the first pass is measured from.
    pub fn start(&mut self, recorder: &Recorder) {
        self.passes.clear();
        if let Some(pool) = &self.pool {
            // SAFETY: the command buffer is recording, and the submission that last used these queries has
            // been waited for.
            unsafe { recorder.device.cmd_reset_query_pool(recorder.raw, pool.raw, 0, MAX_PASSES + 1) };
        }
        self.write_timestamp(recorder);
    }

    /// Records the end of a pass. Its time is counted from the end of the previous pass.
    pub fn end_pass(&mut self, recorder: &Recorder, name: &'static str) {
        assert!(self.passes.len() < MAX_PASSES as usize);
        self.passes.push(name);
        self.write_timestamp(recorder);
    }

    /// Returns the time of each pass, or nothing on a device without timestamps. The commands must have
    /// finished.
    pub fn read(&self) -> Result<Vec<PassTime>> {
        let Some(pool) = &self.pool else { return Ok(Vec::new()) };
        let mut ticks = vec![0u64; self.passes.len() + 1];
        let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
        // SAFETY: `ticks` has one element for each query that was written, and all of those lie within the
        // pool.
        unsafe { pool.device.raw.get_query_pool_results(pool.raw, 0, &mut ticks, flags) }
            .map_err(|error| pool.device.suspects.explain(error))?;
        let ms_per_tick = f64::from(pool.device.limits().timestamp_period) / 1e6;
        let time = |(&name, [from, to]): (_, &[u64; 2])| PassTime {
            name,
            ms: (to.wrapping_sub(*from) & u64::MAX >> (64 - self.valid_bits)) as f64 * ms_per_tick,
        };
        Ok(self.passes.iter().zip(ticks.array_windows()).map(time).collect())
    }

    fn write_timestamp(&self, recorder: &Recorder) {
        if let Some(pool) = &self.pool {
            let stage = vk::PipelineStageFlags::BOTTOM_OF_PIPE;
            let query = self.passes.len() as u32;
            // SAFETY: the command buffer is recording, `start` has reset the query, and `end_pass` keeps its
            // index within the pool.
            unsafe { recorder.device.cmd_write_timestamp(recorder.raw, stage, pool.raw, query) };
        }
    }
}
