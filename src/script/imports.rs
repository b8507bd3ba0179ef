//! `import`, of script files beside the one that asks.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

use rhai::{Engine, EvalAltResult, Module, ModuleResolver, Position, Shared};

use super::{
    closure::Script,
    error::{self, Outcome},
    shelf,
    stage::SharedStage,
};
use crate::files;

const MAX_DEPTH: usize = 16;

pub struct Imports {
    stage: SharedStage,
    /// Each file runs once, however often it is imported.
    done: Mutex<HashMap<PathBuf, Shared<Module>>>,
}

impl Imports {
    pub fn new(stage: &SharedStage) -> Self {
        Self { stage: stage.clone(), done: Mutex::default() }
    }

    fn run(&self, engine: &Engine, path: &Path) -> Outcome<Module> {
        let source = self.stage.edit(|stage| {
            if stage.scripts.len() > MAX_DEPTH
                || stage.scripts.iter().any(|running| identity(running) == identity(path))
            {
                return Err(format!(
                    "{} imports itself, or imports nest over {MAX_DEPTH} deep",
                    path.display()
                )
                .into());
            }
            let source = stage.workshop.read_script(path).map_err(error::from_anyhow)?;
            stage.scripts.push(path.into());
            Ok(source)
        })?;
        let module = Script::compile(engine, &source, path).and_then(|script| {
            self.stage.edit(|stage| {
                stage.compiled.push(script.clone());
                Ok(())
            })?;
            script.run(engine)
        });
        self.stage.edit(|stage| Ok(stage.scripts.pop()))?;
        module.map_err(|inner| {
            EvalAltResult::ErrorInModule(path.display().to_string(), inner, Position::NONE).into()
        })
    }
}

impl ModuleResolver for Imports {
    fn resolve(
        &self,
        engine: &Engine,
        importer: Option<&str>,
        name: &str,
        position: Position,
    ) -> Outcome<Shared<Module>> {
        let name =
            if files::extension(Path::new(name)) == "rhai" { name.into() } else { format!("{name}.rhai") };
        let path = files::beside(Path::new(importer.unwrap_or_default()), &name);
        let done = || self.done.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(module) = done().get(&identity(&path)) {
            return Ok(module.clone());
        }
        let module = self.run(engine, &path).map_err(|mut failure| {
            failure.set_position(position);
            failure
        })?;
        Ok(done().entry(identity(&path)).or_insert(module.into()).clone())
    }
}

fn identity(path: &Path) -> PathBuf {
    // In a bundle there is no file to ask.
    path.canonicalize().unwrap_or_else(|_| shelf::name(path, "").into())
}
