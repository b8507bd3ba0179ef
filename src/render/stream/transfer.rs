//! Copies pages to their places in the assets buffer, at the start of a sample's commands.
//!
//! Every submission starts with a barrier, on the one queue. So these copies run after the samples in flight, which
//! may still read the pages that they overwrite, and the host waits for nothing.

use std::{ops::Range, rc::Rc, sync::Arc};

use anyhow::Result;

use crate::{
    codec::Packed,
    gpu::{Buffer, BufferUse, Device, Recorder},
};

/// A staging buffer that has grown past this is freed once a sample has less to copy.
const KEPT_STAGING_BYTES: usize = 32 << 20;

/// Where a page's words are copied from.
pub enum Source {
    Host(Arc<Packed>),
    /// Other addresses in the assets buffer.
    Pool(Range<u32>),
}

/// One sample's copies, with their staging buffer.
pub struct Transfer {
    device: Rc<Device>,
    staging: Buffer,
    /// The bytes of the assets buffer that move, each with its offset in `staging`. They go by way of that, since
    /// a copy within one buffer may not overlap itself.
    outward: Vec<(Range<usize>, usize)>,
    /// The bytes of `staging`, each with its offset in the assets buffer.
    inward: Vec<(Range<usize>, usize)>,
}

impl Transfer {
    pub fn new(device: &Rc<Device>) -> Result<Self> {
        let staging = Buffer::new(device, 0, BufferUse::Upload)?;
        Ok(Self { device: device.clone(), staging, outward: Vec::new(), inward: Vec::new() })
    }

    /// Replaces the copies, which the GPU must have finished. Each comes with the address that it goes to.
    pub(super) fn stage(&mut self, copies: &[(Source, u32)]) -> Result<()> {
        let bytes = |source: &Source| match source {
            Source::Host(packed) => 4 * packed.words.len(),
            Source::Pool(words) => 4 * words.len(),
        };
        let total = copies.iter().map(|(source, _)| bytes(source)).sum();
        if self.staging.size() > KEPT_STAGING_BYTES.max(total) {
            *self = Self::new(&self.device)?;
        }
        self.staging.resize(total)?;
        self.outward.clear();
        self.inward.clear();
        let mut start = 0;
        for (source, address) in copies {
            let staged = start..start + bytes(source);
            match source {
                Source::Host(packed) => self.staging.bytes_mut()[staged.clone()]
                    .copy_from_slice(bytemuck::cast_slice(&packed.words)),
                Source::Pool(words) => {
                    self.outward.push((4 * words.start as usize..4 * words.end as usize, start))
                }
            }
            start = staged.end;
            self.inward.push((staged, 4 * *address as usize));
        }
        Ok(())
    }

    /// Records the copies. The caller adds the barrier after them.
    pub fn record(&self, recorder: &Recorder, assets: &Buffer) {
        for (bytes, offset) in &self.outward {
            recorder.copy(assets, bytes.clone(), &self.staging, *offset);
        }
        if !self.outward.is_empty() {
            recorder.barrier();
        }
        for (bytes, offset) in &self.inward {
            recorder.copy(&self.staging, bytes.clone(), assets, *offset);
        }
    }
}
