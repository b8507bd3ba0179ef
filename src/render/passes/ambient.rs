//! `live`'s ambient light: a few rays for each pixel, then a blur across and down that keeps to surfaces.

use anyhow::Result;

use super::{Kit, Recording, spirv};
use crate::gpu::Pipeline;

pub struct Ambient {
    gather: Pipeline,
    soften: Pipeline,
}

impl Ambient {
    pub fn new(kit: &Kit) -> Result<Self> {
        Ok(Self { gather: kit.compile(spirv!("ambient"))?, soften: kit.compile(spirv!("soften"))? })
    }

    pub fn record(&self, frame: &mut Recording) {
        frame.for_each_pixel("ambient", &self.gather, &());
        for is_down in [0u32, 1] {
            frame.for_each_pixel("soften", &self.soften, &is_down);
        }
    }
}
