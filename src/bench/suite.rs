//! The benchmark suite's built-in scenes.

use std::path::Path;

use anyhow::Result;

use crate::{
    demo::Demo,
    render::{Quality, Settings},
    script::ScriptContext,
};

/// Raise this with any change to a scene, since scores are only comparable within one version.
pub const VERSION: u32 = 1;

pub struct SuiteScene {
    pub name: &'static str,
    pub quality: Quality,
    pub samples: Option<u32>,
    script: &'static str,
    /// The PNG that the scene's thumbnail must match.
    pub reference: &'static [u8],
}

macro_rules! scene {
    ($name:literal, $quality:ident, $samples:expr) => {
        SuiteScene {
            name: $name,
            quality: Quality::$quality,
            samples: $samples,
            script: include_str!(concat!("../../scripts/suite/", $name, ".rhai")),
            reference: include_bytes!(concat!("../../scripts/suite/", $name, ".png")),
        }
    };
}

pub const SUITE: [SuiteScene; 7] = [
    scene!("model", Live, None),
    scene!("crowd", Live, None),
    scene!("lights", Live, None),
    scene!("film", Film, Some(4)),
    scene!("field", Live, None),
    scene!("layers", Live, None),
    scene!("mesh", Live, None),
];
/// The scene that a device is checked on before a user's own demo is timed.
pub const CHECK_SCENE: SuiteScene = scene!("proof", Draft, None);

impl SuiteScene {
    pub fn open(&self) -> Result<Demo> {
        ScriptContext::default().run(self.script, Path::new(self.name))
    }

    pub fn settings(&self) -> Settings {
        Settings { quality: self.quality, samples: self.samples, ..Settings::default() }
    }
}
