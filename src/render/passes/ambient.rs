//! `live`'s ambient light: a few rays for each pixel, then a blur across and down that keeps to surfaces.

use anyhow::Result;

use super::{Kit, Recording, spirv};
use crate::gpu::Pipeline;

pub struct Ambient {
    gather: Pipeline,
    soften: Pipeline,
    strides: &'static [u32],
}

impl Ambient {
    pub fn new(kit: &Kit, has_glow: bool) -> Result<Self> {
        Ok(Self {
            gather: kit.compile(spirv!("ambient"))?,
            soften: kit.compile(spirv!("soften"))?,
            strides: if has_glow { &[1, 5] } else { &[1] },
        })
    }

    pub fn record(&self, frame: &mut Recording) {
        frame.for_each_pixel("ambient", &self.gather, &());
        for push in self.strides.iter().flat_map(|&stride| [[0, stride], [1, stride]]) {
            frame.for_each_pixel("soften", &self.soften, &push);
        }
    }
}
