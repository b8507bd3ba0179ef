//! Closures of the time, kept after the script has run.

use std::{path::PathBuf, sync::Arc};

use rhai::{AST, Array, Dynamic, Engine, FnPtr, Map, Position};

use super::error::{self, Outcome};

/// Deeper than this, captured values are taken to contain themselves.
const MAX_CAPTURE_DEPTH: usize = 32;

pub struct Runtime {
    pub engine: Engine,
    pub ast: AST,
    pub path: PathBuf,
}

pub struct Closure {
    runtime: Arc<Runtime>,
    function: FnPtr,
    /// Where it was handed over, for errors that have no place of their own.
    position: Position,
}

impl Closure {
    /// Copies what the closure captured, so that it has its own loop variable and no state between frames.
    pub fn new(runtime: Arc<Runtime>, mut function: FnPtr, position: Position) -> Outcome<Self> {
        function.iter_curry_mut().try_for_each(|captured| unshare(captured, 0))?;
        let definitions =
            runtime.ast.iter_functions().filter(|definition| definition.name == function.fn_name());
        let counts: Vec<usize> = definitions.map(|definition| definition.params.len()).collect();
        if !counts.is_empty() && !counts.contains(&(function.curry().len() + 1)) {
            return Err("a closure takes one parameter, the time, as in |t| t * 2".into());
        }
        Ok(Self { runtime, function, position })
    }

    pub fn call<T>(&self, time: f64, convert: impl FnOnce(&Dynamic) -> Outcome<T>) -> anyhow::Result<T> {
        let Runtime { engine, ast, path } = &*self.runtime;
        self.function.call(engine, ast, (time,)).and_then(|value| convert(&value)).map_err(|mut failure| {
            let position = failure.position().or_else(self.position);
            failure.set_position(position);
            anyhow::anyhow!("{} (at t = {time:.3})", error::locate(path, *failure))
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
