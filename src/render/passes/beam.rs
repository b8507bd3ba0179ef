//! Finds how far each tile's rays are clear, and for the inspecting views queues the tiles that show anything.

use anyhow::Result;

use super::{Kit, Recording, spirv, tiles};
use crate::gpu::Pipeline;

pub struct Beam(Pipeline);

impl Beam {
    pub fn new(kit: &Kit) -> Result<Self> {
        kit.compile(spirv!("beam")).map(Self)
    }

    pub fn record(&self, frame: &mut Recording) {
        frame.empty_queue();
        frame.for_each_point(tiles(frame.size), &self.0, &());
        frame.end_pass("beam");
    }
}
