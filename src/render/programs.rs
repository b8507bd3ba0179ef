//! The passes, compiled for what each shot needs and no more. So a kind of geometry or an effect costs
//! nothing while it is off stage, not even registers.

use std::{cell::RefCell, collections::HashMap, sync::Arc};

use anyhow::Result;

use super::{
    Settings, inputs,
    passes::{Developing, Kit, Statistics, Tracing},
};
use crate::{
    asset::{Body, Content},
    codec::hyper::Colors,
    constants::*,
    gpu::{Bindings, Device, Job, ResourceKind},
    scene::Needs,
};

/// What `shaders/interface.glsl` and its kin declare.
pub const BINDINGS: [(u32, ResourceKind); 17] = [
    (BIND_FRAME, ResourceKind::Uniform),
    (BIND_WORDS, ResourceKind::Texels),
    (BIND_INSTANCES, ResourceKind::Texels),
    (BIND_BVH, ResourceKind::Texels),
    (BIND_COUNTERS, ResourceKind::Storage),
    (BIND_WIDE_WORDS, ResourceKind::Storage),
    (BIND_WIDE_INSTANCES, ResourceKind::Storage),
    (BIND_WIDE_BVH, ResourceKind::Storage),
    (BIND_GRAPHICS, ResourceKind::Storage),
    (BIND_QUEUE, ResourceKind::Storage),
    (BIND_PICTURE, ResourceKind::Image),
    (BIND_STARTS, ResourceKind::Image),
    (BIND_RADIANCE, ResourceKind::Image),
    (BIND_SUM, ResourceKind::Image),
    (BIND_GUIDE, ResourceKind::Image),
    (BIND_AMBIENT, ResourceKind::Image),
    (BIND_BLOOM, ResourceKind::Image),
];

pub struct Programs {
    tracings: HashMap<Needs, (Tracing, Vec<Arc<Job>>)>,
    developing: (Developing, Vec<Arc<Job>>),
    /// Specialisation ids with their values, for all scenes.
    constants: Vec<(u32, u32)>,
    /// They are gathered here, if it is there.
    pub statistics: Option<RefCell<Vec<Statistics>>>,
}

impl Programs {
    pub fn new(
        device: &Device,
        bindings: &Bindings,
        content: &Content,
        settings: Settings,
        statistics: Option<RefCell<Vec<Statistics>>>,
    ) -> Result<Self> {
        let packed = content.packed(settings.layout, device.max_buffer_bytes())?;
        let words: u64 = packed.iter().map(|packed| packed.words.len() as u64).sum();
        let trees = || {
            content.assets.iter().zip(&packed).filter_map(|(asset, packed)| {
                if let Body::Voxels(tree) = &asset.body { Some((tree, packed)) } else { None }
            })
        };
        let constants = vec![
            (SPEC_LEVELS, trees().map(|(_, packed)| packed.levels).max().unwrap_or(1)),
            (SPEC_WIDE, (words >= device.max_texels() || inputs::are_wide(device)).into()),
            (SPEC_DXT1, trees().any(|(tree, _)| matches!(tree.colors(), Colors::Dxt1(_))).into()),
            (SPEC_LAYOUT, settings.layout as u32),
            (SPEC_VIEW, settings.view as u32),
            (SPEC_ACCUMULATE, (settings.samples() > 1).into()),
            (SPEC_TRANSPARENT, settings.transparent.into()),
        ];
        let kit = Kit {
            bindings,
            constants: constants.clone(),
            jobs: RefCell::default(),
            statistics: statistics.as_ref(),
        };
        let has_graphics = settings.marks || !content.graphics.is_empty() && settings.shading().is_some();
        let developing = (Developing::new(&kit, settings, has_graphics)?, kit.jobs.into_inner());
        Ok(Self { tracings: HashMap::new(), developing, constants, statistics })
    }

    /// Starts to compile, in the background, whichever of these is new.
    pub fn prepare(
        &mut self,
        bindings: &Bindings,
        settings: Settings,
        all_needs: impl IntoIterator<Item = Needs>,
    ) -> Result<()> {
        let mut jobs = Vec::new();
        for needs in all_needs.into_iter().map(|needs| settings.trim_needs(needs)) {
            if !self.tracings.contains_key(&needs) {
                let constants = [&self.constants[..], &constants_of(needs, settings)].concat();
                let kit = Kit {
                    bindings,
                    constants,
                    jobs: RefCell::default(),
                    statistics: self.statistics.as_ref(),
                };
                let tracing = (Tracing::new(&kit, settings, needs)?, kit.jobs.into_inner());
                jobs.extend_from_slice(&tracing.1);
                self.tracings.insert(needs, tracing);
            }
        }
        if !jobs.is_empty() {
            Job::start(&jobs);
        }
        Ok(())
    }

    pub fn ready(
        &mut self,
        bindings: &Bindings,
        settings: Settings,
        needs: Needs,
    ) -> Result<(&Tracing, &Developing)> {
        self.prepare(bindings, settings, [needs])?;
        let (tracing, jobs) = &self.tracings[&settings.trim_needs(needs)];
        // From the other end than the threads that help.
        jobs.iter().chain(&self.developing.1).rev().try_for_each(|job| job.finish().map(drop))?;
        Ok((tracing, &self.developing.0))
    }

    /// For when the settings have changed. The GPU must be done with them.
    pub fn forget_tracings(&mut self) {
        self.tracings.clear();
    }
}

fn constants_of(needs: Needs, settings: Settings) -> [(u32, u32); 9] {
    [
        (SPEC_KINDS, needs.kinds),
        (SPEC_SOLO, (!needs.several_instances).into()),
        (SPEC_RESHAPE, needs.reshape.into()),
        (SPEC_CUBIC, needs.cubic.into()),
        (SPEC_RESTYLE, needs.restyle.into()),
        (SPEC_GLOSS, needs.gloss.into()),
        (SPEC_GLASS, needs.glass.into()),
        (SPEC_FOG, needs.fog.into()),
        (SPEC_COUNTING, settings.counting.into()),
    ]
}
