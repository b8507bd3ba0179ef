//! A compiled script file.

use std::{
    path::Path,
    sync::{Arc, OnceLock},
};

use rhai::{AST, Engine, ImmutableString, Module, Scope, Shared};

use super::error::RhaiResult;

/// The main script, or one that it imports.
pub struct Script {
    pub ast: AST,
    /// The modules that it imported, by alias. rhai forgets them when the script ends, but its closures need them.
    imports: OnceLock<Vec<(ImmutableString, Shared<Module>)>>,
}

impl Script {
    pub fn compile(engine: &Engine, source: &str, path: &Path) -> RhaiResult<Arc<Self>> {
        let mut ast = engine.compile(source)?;
        ast.set_source(path.to_string_lossy().as_ref());
        Ok(Arc::new(Self { ast, imports: OnceLock::new() }))
    }

    pub fn run(&self, engine: &Engine) -> RhaiResult<Module> {
        let module = Module::eval_ast_as_new(Scope::new(), &self.ast, engine)?;
        self.imports.get_or_init(|| {
            module.iter_sub_modules().map(|(name, module)| (name.into(), module.clone())).collect()
        });
        Ok(module)
    }

    /// The modules that it imported, once it has run.
    pub fn imports(&self) -> &[(ImmutableString, Shared<Module>)] {
        self.imports.get().map_or(&[], Vec::as_slice)
    }

    /// How many parameters each of its functions called `name` takes.
    pub fn arities(&self, name: &str) -> impl Iterator<Item = usize> {
        self.ast
            .iter_functions()
            .filter(move |definition| definition.name == name)
            .map(|definition| definition.params.len())
    }
}
