//! Draws the queued tiles of a view that shows data, on a cleared picture.

use anyhow::Result;

use super::{Kit, Recording, spirv};
use crate::gpu::{Pipeline, Shader};

pub struct Inspect(Pipeline);

impl Inspect {
    pub fn new(kit: &Kit) -> Result<Self> {
        kit.compile(Shader { is_indirect: true, ..spirv!("inspect") }).map(Self)
    }

    pub fn record(&self, frame: &mut Recording) {
        frame.recorder.clear(&frame.canvas.picture);
        frame.for_each_queued("trace", &self.0);
    }
}
