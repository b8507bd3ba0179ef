//! `live`'s anti-aliasing: edges and distant voxels are found, and traced again with more samples.

use anyhow::Result;

use super::{Kit, Recording, spirv};
use crate::gpu::{Pipeline, Shader};

pub struct Antialias {
    find: Pipeline,
    trace: Pipeline,
}

impl Antialias {
    pub fn new(kit: &Kit) -> Result<Self> {
        Ok(Self {
            find: kit.compile(spirv!("edges"))?,
            trace: kit.compile(Shader { is_indirect: true, ..spirv!("antialias") })?,
        })
    }

    /// The beam pass has left the queue empty.
    pub fn record(&self, frame: &mut Recording) {
        frame.for_each_pixel("edges", &self.find, &());
        frame.for_each_queued("antialias", &self.trace);
    }
}
