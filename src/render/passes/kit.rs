//! What passes are built and recorded with.

use std::{cell::RefCell, sync::Arc};

use anyhow::Result;
use bytemuck::Pod;
use glam::UVec2;

use super::tiles;
use crate::{
    constants::QUEUE_WIDTH,
    gpu::{Bindings, Job, Pipeline, Recorder, Shader, Timer},
    render::canvas::Canvas,
};

/// A dispatch covers at most this many tiles, so that a driver can switch to other work within a large picture.
const MAX_TILES: u32 = 1 << 15;

/// The shader that `build.rs` has made of `shaders/NAME.comp`.
macro_rules! spirv {
    ($name:literal) => {
        crate::gpu::Shader {
            name: $name,
            spirv: include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".spv")),
            is_indirect: false,
        }
    };
}
pub(super) use spirv;

/// What a driver's compiler says of a shader, by name.
pub type Statistics = (&'static str, Vec<(String, String)>);

/// Compiles shaders for what one scene needs, and no more.
pub struct Kit<'a> {
    pub bindings: &'a Bindings,
    pub constants: Vec<(u32, u32)>,
    /// One for each pipeline that has been made.
    pub jobs: RefCell<Vec<Arc<Job>>>,
    /// They are gathered here, if it is given.
    pub statistics: Option<&'a RefCell<Vec<Statistics>>>,
}

impl Kit<'_> {
    pub(super) fn compile(&self, shader: Shader) -> Result<Pipeline> {
        let pipeline = Pipeline::new(self.bindings, shader, &self.constants, self.statistics.is_some())?;
        self.jobs.borrow_mut().push(pipeline.job());
        if let Some(statistics) = self.statistics {
            statistics.borrow_mut().push((shader.name, pipeline.statistics()?));
        }
        Ok(pipeline)
    }
}

pub struct Recording<'a> {
    pub recorder: &'a Recorder<'a>,
    pub timer: &'a mut Timer,
    pub bindings: &'a Bindings,
    pub canvas: &'a Canvas,
    /// Of what is traced, which is less than the picture's when the resolution adapts.
    pub size: UVec2,
}

impl Recording<'_> {
    /// What follows waits for the pass, and its time is taken under `name`.
    pub fn end_pass(&mut self, name: &'static str) {
        self.timer.end_pass(self.recorder, name);
    }

    pub(super) fn for_each_pixel(&mut self, name: &'static str, pipeline: &Pipeline, push: &impl Pod) {
        self.for_each_point(self.size, pipeline, push);
        self.end_pass(name);
    }

    pub(super) fn for_each_point(&self, size: UVec2, pipeline: &Pipeline, push: &impl Pod) {
        self.recorder.bind(pipeline, self.bindings, bytemuck::bytes_of(push));
        let (groups, rows) = (tiles(size), MAX_TILES / tiles(size).x);
        for first in (0..groups.y).step_by(rows as usize) {
            self.recorder.dispatch(UVec2::new(0, first), groups.with_y(rows.min(groups.y - first)));
        }
    }

    /// Its header is an indirect dispatch of no rows, and a count of 0.
    pub(super) fn empty_queue(&self) {
        self.recorder.write(&self.canvas.queue, &[QUEUE_WIDTH, 0, 1, 0]);
        self.recorder.barrier();
    }

    pub(super) fn for_each_queued(&mut self, name: &'static str, pipeline: &Pipeline) {
        self.recorder.bind(pipeline, self.bindings, &[]);
        self.recorder.dispatch_indirect(&self.canvas.queue);
        self.end_pass(name);
    }
}
