//! The passes of a frame, in their order.

mod ambient;
mod antialias;
mod beam;
pub mod bloom;
mod inspect;
mod kit;
mod overlay;

use anyhow::Result;
use glam::UVec2;

pub use self::kit::{Kit, Recording, Statistics};
use self::{
    ambient::Ambient, antialias::Antialias, beam::Beam, bloom::Bloom, inspect::Inspect, kit::spirv,
    overlay::Overlays,
};
use super::{Quality, Settings, graphics::Sheet};
use crate::{
    constants::TILE,
    gpu::Pipeline,
    scene::{Needs, OverlayStyle, Post},
};

/// The passes that light a scene. One that the settings have no use for is not there.
pub struct Tracing {
    beam: Beam,
    inspect: Option<Inspect>,
    ambient: Option<Ambient>,
    light: Option<Pipeline>,
    antialias: Option<Antialias>,
}

impl Tracing {
    pub fn new(kit: &Kit, settings: Settings, needs: Needs) -> Result<Self> {
        let shading = settings.shading();
        let is_live = settings.shading() == Some(Quality::Live);
        let light = |quality| match quality {
            Quality::Draft => spirv!("draft"),
            Quality::Live => spirv!("live"),
            Quality::Film => spirv!("film"),
        };
        Ok(Self {
            beam: Beam::new(kit)?,
            inspect: shading.is_none().then(|| Inspect::new(kit)).transpose()?,
            ambient: is_live.then(|| Ambient::new(kit, needs.glow)).transpose()?,
            light: shading.map(|quality| kit.compile(light(quality))).transpose()?,
            antialias: (is_live && settings.samples() == 1).then(|| Antialias::new(kit)).transpose()?,
        })
    }

    /// One sample of a picture.
    pub fn trace(&self, frame: &mut Recording) {
        self.beam.record(frame);
        self.inspect.iter().for_each(|inspect| inspect.record(frame));
        self.ambient.iter().for_each(|ambient| ambient.record(frame));
        self.light.iter().for_each(|light| frame.for_each_pixel("light", light, &()));
        self.antialias.iter().for_each(|antialias| antialias.record(frame));
    }
}

/// The passes that turn light into a picture, which are the same for all scenes.
pub struct Developing {
    bloom: Option<Bloom>,
    grade: Option<Pipeline>,
    overlays: Option<Overlays>,
}

impl Developing {
    pub fn new(kit: &Kit, settings: Settings, has_graphics: bool) -> Result<Self> {
        Ok(Self {
            bloom: settings
                .shading()
                .filter(|&quality| quality != Quality::Draft)
                .map(|_| Bloom::new(kit))
                .transpose()?,
            grade: settings.shading().map(|_| kit.compile(spirv!("grade"))).transpose()?,
            overlays: has_graphics.then(|| Overlays::new(kit)).transpose()?,
        })
    }

    /// After the last sample.
    pub fn develop(&self, frame: &mut Recording, post: &Post, overlays: &[(Sheet, OverlayStyle)]) {
        self.bloom.iter().filter(|_| post.bloom > 0.0).for_each(|bloom| bloom.record(frame));
        if let Some(grade) = &self.grade {
            frame.for_each_point(frame.canvas.picture.size(), grade, &());
            frame.end_pass("grade");
        }
        self.overlays.iter().for_each(|pass| pass.record(frame, overlays));
    }
}

pub fn tiles(size: UVec2) -> UVec2 {
    size.map(|side| side.div_ceil(TILE))
}
