//! The commands that a graph is turned into, with their resources looked up.

use glam::UVec2;

use crate::gpu::{Bindings, Buffer, DrawArea, Image, PassSet, Pipeline, Recorder, Timer};

pub(super) enum Command<'a> {
    Barrier,
    /// It clears to black with this alpha.
    Clear(&'a Image, f32),
    Write(&'a Buffer, Vec<u32>),
    Dispatch {
        pipeline: &'a Pipeline,
        set: PassSet,
        push_constants: Vec<u8>,
        groups: Groups<'a>,
    },
    Draw {
        pipeline: &'a Pipeline,
        set: PassSet,
        area: DrawArea<'a>,
    },
    Blit {
        from: &'a Image,
        to: &'a Image,
        flips: bool,
    },
    Upload {
        from: &'a Buffer,
        offset: usize,
        to: &'a Image,
    },
    GenerateMips(&'a Image),
    Timestamp(&'static str),
}

pub(super) enum Groups<'a> {
    Direct(UVec2),
    /// The workgroup counts lie in this buffer, at this byte offset.
    Indirect(&'a Buffer, usize),
}

impl Command<'_> {
    pub fn record(&self, recorder: &Recorder, bindings: &Bindings, timer: &mut Timer) {
        match *self {
            Self::Barrier => recorder.barrier(),
            Self::Clear(image, alpha) => recorder.clear(image, alpha),
            Self::Write(buffer, ref words) => recorder.write(buffer, words),
            Self::Dispatch { pipeline, set, ref push_constants, ref groups } => {
                recorder.bind(pipeline, bindings, set);
                recorder.push(bindings, push_constants);
                match *groups {
                    Groups::Direct(groups) => recorder.dispatch(groups),
                    Groups::Indirect(buffer, offset) => recorder.dispatch_indirect(buffer, offset),
                }
            }
            Self::Draw { pipeline, set, ref area } => recorder.draw(pipeline, bindings, set, area),
            Self::Blit { from, to, flips } => recorder.blit(from, to, flips),
            Self::Upload { from, offset, to } => recorder.upload(from, offset, to, 0..to.size().y),
            Self::GenerateMips(image) => recorder.generate_mips(image),
            Self::Timestamp(name) => timer.end_pass(recorder, name),
        }
    }
}
