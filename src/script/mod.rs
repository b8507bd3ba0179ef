//! The rhai bindings. A script runs once, and leaves a demo behind.

mod assets;
mod camera;
mod chance;
mod closure;
mod curves;
mod engine;
mod error;
mod imports;
mod instances;
mod look;
mod math;
mod music;
mod overlays;
mod placement;
mod property;
mod rocket;
mod shots;
mod stage;
#[cfg(test)]
mod tests;
mod value;
mod vectors;
mod workshop;

use std::{path::Path, sync::Arc};

use anyhow::Result;
use rhai::{Module, Scope};

pub use self::workshop::Workshop;
use self::{
    closure::Runtime,
    stage::{SharedStage, Stage},
};
use crate::demo::Demo;

/// The stack that a thread needs for the deepest script that the limits allow.
pub const STACK_BYTES: usize = 64 << 20;

impl Workshop {
    /// `path` names the script in errors, and is where its relative paths start.
    pub fn run(&mut self, source: &str, path: &Path) -> Result<Demo> {
        let stage = SharedStage::new(self.live_tracks.clone());
        let engine = engine::build(&stage);
        let mut ast =
            engine.compile(source).map_err(|failure| error::locate(&engine, path, failure.into()))?;
        ast.set_source(path.to_string_lossy().as_ref());
        let runtime = Arc::new(Runtime { engine, ast, imports: Default::default() });

        stage.open(Stage::new(runtime.clone(), std::mem::take(self), path));
        let outcome = Module::eval_ast_as_new(Scope::new(), &runtime.ast, &runtime.engine);
        let mut finished = stage.close();
        *self = std::mem::take(&mut finished.workshop);
        let module = outcome.map_err(|failure| error::locate(&runtime.engine, path, *failure))?;
        runtime.imports.get_or_init(|| {
            module.iter_sub_modules().map(|(name, module)| (name.into(), module.clone())).collect()
        });
        self.check_settings(path, &finished.parameters)?;
        finished.into_demo(&stage.score())
    }
}
