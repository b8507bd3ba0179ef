//! The rhai bindings. A script runs once, and leaves a demo behind.

mod assets;
mod camera;
mod chance;
mod closure;
mod curves;
mod engine;
mod error;
mod forms;
mod imports;
mod instances;
mod load_options;
mod look;
mod math;
mod music;
mod overlays;
mod placement;
mod property;
mod rocket;
mod shelf;
mod shots;
mod stage;
#[cfg(test)]
mod tests;
mod value;
mod vectors;
mod workshop;

use std::{path::Path, sync::Arc};

use anyhow::Result;

pub use self::workshop::Workshop;
use self::{
    closure::Script,
    stage::{SharedStage, Stage},
};
use crate::demo::Demo;

/// The stack that a thread needs for the deepest script that the limits allow.
pub const STACK_BYTES: usize = 64 << 20;

impl Workshop {
    /// `path` names the script in errors, and is where its relative paths start.
    pub fn run(&mut self, source: &str, path: &Path) -> Result<Demo> {
        let stage = SharedStage::new(self.live_tracks.clone());
        let engine = Arc::new(engine::build(&stage));
        let locate = |failure: Box<_>| error::locate(&engine, path, *failure);
        let script = Script::compile(&engine, source, path).map_err(locate)?;

        stage.open(Stage::new(engine.clone(), script.clone(), std::mem::take(self), path));
        let outcome = script.run(&engine);
        let mut finished = stage.close();
        *self = std::mem::take(&mut finished.workshop);
        outcome.map_err(locate)?;
        self.check_settings(path, &finished.parameters)?;
        finished.into_demo(&stage.score())
    }
}
