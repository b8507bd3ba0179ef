//! The built-in scenes.

use std::path::Path;

use anyhow::Result;

use crate::{
    demo::Demo,
    render::{Quality, Settings},
    script::Workshop,
};

/// Raise it with any change to a scene: scores only compare within a version.
pub const VERSION: u32 = 1;

pub struct Trial {
    pub name: &'static str,
    pub quality: Quality,
    pub samples: Option<u32>,
    script: &'static str,
    /// What its thumbnail has to look like.
    pub reference: &'static [u8],
}

macro_rules! trial {
    ($name:literal, $quality:ident, $samples:expr) => {
        Trial {
            name: $name,
            quality: Quality::$quality,
            samples: $samples,
            script: include_str!(concat!("../../scripts/suite/", $name, ".rhai")),
            reference: include_bytes!(concat!("../../scripts/suite/", $name, ".png")),
        }
    };
}

pub const SUITE: [Trial; 7] = [
    trial!("model", Live, None),
    trial!("crowd", Live, None),
    trial!("lights", Live, None),
    trial!("film", Film, Some(4)),
    trial!("field", Live, None),
    trial!("layers", Live, None),
    trial!("mesh", Live, None),
];
pub const PROOF: Trial = trial!("proof", Draft, None);

impl Trial {
    pub fn open(&self) -> Result<Demo> {
        Workshop::default().run(self.script, Path::new(self.name))
    }

    pub fn settings(&self) -> Settings {
        Settings { quality: self.quality, samples: self.samples, ..Settings::default() }
    }
}
