//! Closures of the time, kept after the script has run.

use std::{
    path::PathBuf,
    sync::{Arc, OnceLock},
};

use rhai::{
    AST, Array, Dynamic, Engine, FnPtr, ImmutableString, Map, Module, NativeCallContext, Position, Shared,
};

use super::{
    error::{self, Outcome},
    stage::Stage,
};

/// Deeper than this, captured values are taken to contain themselves.
const MAX_CAPTURE_DEPTH: usize = 32;

pub struct Runtime {
    pub engine: Engine,
    pub ast: AST,
    /// Known once the script has run. rhai itself forgets them then.
    pub imports: OnceLock<Vec<(ImmutableString, Shared<Module>)>>,
}

pub struct Closure {
    runtime: Arc<Runtime>,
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
        let definitions =
            stage.runtime.ast.iter_functions().filter(|definition| definition.name == function.fn_name());
        let counts: Vec<usize> = definitions.map(|definition| definition.params.len()).collect();
        if !counts.is_empty() && !counts.contains(&(function.curry().len() + 1)) {
            return Err("a closure takes one parameter, the time, as in |t| t * 2".into());
        }
        Ok(Self {
            runtime: stage.runtime.clone(),
            function,
            origin: stage.origin(),
            place: (stage.script_of(call), call.call_position()),
        })
    }

    pub fn call<T>(&self, time: f64, convert: impl FnOnce(&Dynamic) -> Outcome<T>) -> anyhow::Result<T> {
        let Runtime { engine, ast, imports } = &*self.runtime;
        let mut global = engine.new_global_runtime_state();
        global.lib.push(ast.shared_lib().clone());
        global.tag = self.origin.into();
        imports
            .get()
            .into_iter()
            .flatten()
            .for_each(|(name, module)| global.push_import(name.clone(), module.clone()));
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
