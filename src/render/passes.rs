//! The pipelines, each compiled when it is first needed.

use anyhow::Result;
use glam::UVec2;

use super::{Settings, View, library::Library};
use crate::{
    constants::{SPEC_COUNTING, SPEC_DXT1, SPEC_LAYOUT, SPEC_LEVELS, SPEC_VIEW, SPEC_WIDE, TILE},
    gpu::{Bindings, Pipeline},
};

pub const INSPECT: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/inspect.spv"));
const SHADE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/shade.spv"));

pub struct Passes {
    settings: Settings,
    levels: u32,
    wide: bool,
    dxt1: bool,
    /// Without and with counting.
    pipelines: [Option<Pipeline>; 2],
}

impl Passes {
    pub fn new(settings: Settings, library: &Library) -> Self {
        Self {
            settings,
            levels: library.levels,
            wide: !library.words.is_whole,
            dxt1: library.has_dxt1,
            pipelines: [None, None],
        }
    }

    pub fn pipeline(&mut self, bindings: &Bindings, counting: bool) -> Result<&Pipeline> {
        let Settings { layout, view } = self.settings;
        let constants = [
            (SPEC_LAYOUT, layout as u32),
            (SPEC_LEVELS, self.levels),
            (SPEC_WIDE, self.wide.into()),
            (SPEC_DXT1, self.dxt1.into()),
            (SPEC_VIEW, view as u32),
            (SPEC_COUNTING, counting.into()),
        ];
        Ok(match &mut self.pipelines[usize::from(counting)] {
            Some(pipeline) => pipeline,
            empty => empty.insert(Pipeline::new(
                bindings,
                if view == View::Shaded { SHADE } else { INSPECT },
                &constants,
            )?),
        })
    }
}

pub fn tiles(size: UVec2) -> UVec2 {
    size.map(|side| side.div_ceil(TILE))
}
