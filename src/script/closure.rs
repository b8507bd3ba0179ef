//! Closures of the time, kept after the script has run.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};

use rhai::{
    AST, Array, Dynamic, Engine, FnPtr, ImmutableString, Map, Module, NativeCallContext, Position, Scope,
    Shared,
};

use super::{
    error::{self, Outcome},
    stage::Stage,
};

/// Deeper than this, captured values are taken to contain themselves.
const MAX_CAPTURE_DEPTH: usize = 32;

/// The main script, or one that it imports.
pub struct Script {
    ast: AST,
    /// Known once it has run. rhai itself forgets them then.
    imports: OnceLock<Vec<(ImmutableString, Shared<Module>)>>,
}

impl Script {
    pub fn compile(engine: &Engine, source: &str, path: &Path) -> Outcome<Arc<Self>> {
        let mut ast = engine.compile(source)?;
        ast.set_source(path.to_string_lossy().as_ref());
        Ok(Arc::new(Self { ast, imports: OnceLock::new() }))
    }

    pub fn run(&self, engine: &Engine) -> Outcome<Module> {
        let module = Module::eval_ast_as_new(Scope::new(), &self.ast, engine)?;
        self.imports.get_or_init(|| {
            module.iter_sub_modules().map(|(name, module)| (name.into(), module.clone())).collect()
        });
        Ok(module)
    }

    /// How many parameters each function of that name takes.
    fn arities(&self, name: &str) -> impl Iterator<Item = usize> {
        self.ast
            .iter_functions()
            .filter(move |definition| definition.name == name)
            .map(|definition| definition.params.len())
    }
}

pub struct Closure {
    engine: Arc<Engine>,
    /// Its own comes last, so that its functions hide those of the others.
    scripts: Vec<Arc<Script>>,
    function: FnPtr,
    /// The demo's time when its own is 0.
    origin: f64,
    /// Where it was handed over, for errors that have no place of their own.
    place: (PathBuf, Position),
}

impl Closure {
    /// Copies what the closure captured, so that it has its own loop variable and no state between frames.
    pub fn new(stage: &Stage, call: &NativeCallContext, mut function: FnPtr) -> Outcome<Self> {
        function.iter_curry_mut().try_for_each(|captured| unshare(captured, 0))?;
        let caller = stage.script_of(call);
        let name = function.fn_name();
        let mut scripts = stage.compiled.clone();
        scripts.sort_by_key(|script| {
            (script.arities(name).next().is_some(), script.ast.source() == caller.to_str())
        });
        let counts: Vec<usize> = scripts.last().into_iter().flat_map(|script| script.arities(name)).collect();
        if !counts.is_empty() && !counts.contains(&(function.curry().len() + 1)) {
            return Err("a closure takes one parameter, the time, as in |t| t * 2".into());
        }
        Ok(Self {
            engine: stage.engine.clone(),
            scripts,
            function,
            origin: stage.origin(),
            place: (caller, call.call_position()),
        })
    }

    pub fn call<T>(&self, time: f64, convert: impl FnOnce(&Dynamic) -> Outcome<T>) -> anyhow::Result<T> {
        let engine = &*self.engine;
        let mut global = engine.new_global_runtime_state();
        global.tag = self.origin.into();
        for script in &self.scripts {
            global.lib.push(script.ast.shared_lib().clone());
            global.source = script.ast.source().map(Into::into);
            script
                .imports
                .get()
                .into_iter()
                .flatten()
                .for_each(|(name, module)| global.push_import(name.clone(), module.clone()));
        }
        let context =
            NativeCallContext::from((engine, self.function.fn_name(), None, &global, Position::NONE));
        let result = self.function.call_raw(&context, None, [Dynamic::from_float(time - self.origin)]);
        result.and_then(|value| convert(&value)).map_err(|mut failure| {
            let position = failure.position().or_else(self.place.1);
            failure.set_position(position);
            anyhow::anyhow!("{} (at t = {time:.3})", error::locate(engine, &self.place.0, *failure))
        })
    }
}

fn unshare(value: &mut Dynamic, depth: usize) -> Outcome<()> {
    if depth == MAX_CAPTURE_DEPTH {
        return Err("this closure captures a value that contains itself; use a named fn for recursion".into());
    }
    *value = value.flatten_clone();
    let inner = |inner: &mut Dynamic| unshare(inner, depth + 1);
    if let Some(mut function) = value.write_lock::<FnPtr>() {
        return function.iter_curry_mut().try_for_each(inner);
    }
    if let Some(mut array) = value.write_lock::<Array>() {
        return array.iter_mut().try_for_each(inner);
    }
    value.write_lock::<Map>().map_or(Ok(()), |mut map| map.values_mut().try_for_each(inner))
}
