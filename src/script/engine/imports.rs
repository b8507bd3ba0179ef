//! rhai's `import`. A path is relative to the script that imports it.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

use rhai::{Engine, EvalAltResult, Module, ModuleResolver, Position, Shared};

use super::{
    builder::SharedBuilder,
    compiled::Script,
    error::{self, RhaiResult},
    file_source,
};
use crate::files;

const MAX_DEPTH: usize = 16;

pub struct Imports {
    builder: SharedBuilder,
    /// Each file runs once, however often it is imported.
    done: Mutex<HashMap<PathBuf, Shared<Module>>>,
}

impl Imports {
    pub fn new(builder: &SharedBuilder) -> Self {
        Self { builder: builder.clone(), done: Mutex::default() }
    }

    fn run(&self, engine: &Engine, path: &Path) -> RhaiResult<Module> {
        let source = self.builder.edit(|builder| {
            if builder.scripts.len() > MAX_DEPTH
                || builder.scripts.iter().any(|running| identity(running) == identity(path))
            {
                return Err(format!(
                    "{} imports itself, or imports nest over {MAX_DEPTH} deep",
                    path.display()
                )
                .into());
            }
            let source = builder.context.read_script(path).map_err(error::from_anyhow)?;
            builder.scripts.push(path.into());
            Ok(source)
        })?;
        let module = Script::compile(engine, &source, path).and_then(|script| {
            self.builder.edit(|builder| {
                builder.compiled.push(script.clone());
                Ok(())
            })?;
            script.run(engine)
        });
        self.builder.edit(|builder| Ok(builder.scripts.pop()))?;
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
    ) -> RhaiResult<Shared<Module>> {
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

/// A key that is the same for all the paths of one file.
fn identity(path: &Path) -> PathBuf {
    // A script in a bundle has no file on disk to canonicalise.
    path.canonicalize().unwrap_or_else(|_| file_source::entry_name(path, "").into())
}
