//! Bloom, through a pyramid whose levels lie side by side in one image.

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use glam::{UVec2, UVec4, Vec4Swizzles};

use super::{Kit, Recording, spirv};
use crate::gpu::Pipeline;

/// The coarsest level is at least this many texels high, so the glow has the same reach at any resolution.
const COARSEST: u32 = 8;
/// Of a coarser level, as it is added to a finer one.
const SHARE: f32 = 0.7;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Step {
    from: UVec4,
    to: UVec4,
    is_first: u32,
    share: f32,
}

pub struct Bloom(Pipeline);

impl Bloom {
    pub fn new(kit: &Kit) -> Result<Self> {
        kit.compile(spirv!("bloom")).map(Self)
    }

    pub fn record(&self, frame: &mut Recording) {
        let levels = levels(frame.size);
        let first = Step {
            from: UVec4::new(0, 0, frame.size.x, frame.size.y),
            to: levels[0],
            is_first: 1,
            share: 0.0,
        };
        let down = levels.array_windows().map(|&[from, to]| Step { from, to, is_first: 0, share: 0.0 });
        let up = levels.array_windows().rev().map(|&[to, from]| Step { from, to, is_first: 0, share: SHARE });
        for step in [first].into_iter().chain(down).chain(up) {
            frame.for_each_point(step.to.zw(), &self.0, &step);
            frame.recorder.barrier();
        }
        frame.end_pass("bloom");
    }
}

pub fn atlas_size(picture: UVec2) -> UVec2 {
    levels(picture).iter().map(|level| level.xy() + level.zw()).fold(UVec2::ONE, UVec2::max)
}

/// The corner and the size of each, from half the picture's size down.
fn levels(picture: UVec2) -> Vec<UVec4> {
    let half_of = |level: &UVec4| UVec4::new(level.x + level.z, 0, level.z.div_ceil(2), level.w.div_ceil(2));
    let first = half_of(&UVec4::new(0, 0, picture.x, picture.y)).with_x(0);
    std::iter::successors(Some(first), |level| Some(half_of(level)).filter(|half| half.w >= COARSEST))
        .collect()
}
