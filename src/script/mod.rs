//! The rhai bindings. A script runs once, and leaves assets and a timeline behind.

mod assets;
mod camera;
mod closure;
mod curves;
mod engine;
mod error;
mod instances;
mod math;
mod property;
mod stage;
#[cfg(test)]
mod tests;
mod value;

use std::{path::Path, sync::Arc};

use anyhow::{Context, Result};

use self::{
    closure::Runtime,
    stage::{SharedStage, Stage},
};
use crate::{asset::Asset, files, timeline::Timeline};

const MAX_SCRIPT_BYTES: u64 = 64 << 20;

pub fn run_file(path: &Path) -> Result<(Vec<Asset>, Timeline)> {
    let bytes = files::read(path, MAX_SCRIPT_BYTES).with_context(|| path.display().to_string())?;
    run(&files::decode_text(&bytes), path)
}

/// `path` names the script in errors, and is where its relative paths start.
pub fn run(source: &str, path: &Path) -> Result<(Vec<Asset>, Timeline)> {
    let stage = SharedStage::default();
    let engine = engine::build(&stage);
    let ast = engine.compile(source).map_err(|failure| error::locate(path, failure.into()))?;
    let runtime = Arc::new(Runtime { engine, ast, path: path.into() });

    stage.open(Stage::new(runtime.clone()));
    let outcome = runtime.engine.run_ast(&runtime.ast);
    let Stage { assets, mut timeline, .. } = stage.close();
    outcome.map_err(|failure| error::locate(path, *failure))?;
    timeline.camera.frame_if_unplaced(&timeline.actors, 0.0)?;
    Ok((assets, timeline))
}
