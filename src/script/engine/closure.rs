//! Closures of the time, such as `|t| t * 2`. They outlive the script's run, and are called for every frame.

use std::{path::PathBuf, sync::Arc};

use rhai::{Array, Dynamic, Engine, FnPtr, Map, NativeCallContext, Position};

use super::{
    builder::DemoBuilder,
    compiled::Script,
    error::{self, RhaiResult},
};

/// A captured value that nests deeper than this is taken to contain itself.
const MAX_CAPTURE_DEPTH: usize = 32;

pub struct Closure {
    engine: Arc<Engine>,
    /// The scripts whose functions it can call. The one that defines it comes last, so that its names hide the others'.
    scripts: Vec<Arc<Script>>,
    function: FnPtr,
    /// The demo's time at which the closure's `t` is 0: the start of its shot.
    origin: f64,
    /// The call that it was passed to. Errors that have no position of their own are reported there.
    place: (PathBuf, Position),
}

impl Closure {
    /// Copies what the closure captured, so that it has its own loop variable and no state between frames.
    pub fn new(builder: &DemoBuilder, call: &NativeCallContext, mut function: FnPtr) -> RhaiResult<Self> {
        function.iter_curry_mut().try_for_each(|captured| unshare(captured, 0))?;
        let caller = builder.script_of(call);
        let name = function.fn_name();
        let mut scripts = builder.compiled.clone();
        scripts.sort_by_key(|script| {
            (script.arities(name).next().is_some(), script.ast.source() == caller.to_str())
        });
        let counts: Vec<usize> = scripts.last().into_iter().flat_map(|script| script.arities(name)).collect();
        if !counts.is_empty() && !counts.contains(&(function.curry().len() + 1)) {
            return Err("a closure takes one parameter, the time, as in |t| t * 2".into());
        }
        Ok(Self {
            engine: builder.engine.clone(),
            scripts,
            function,
            origin: builder.origin(),
            place: (caller, call.call_position()),
        })
    }

    /// Calls it at the demo's `time`. An error from `convert` is reported at the closure's place too.
    pub fn call<T>(&self, time: f64, convert: impl FnOnce(&Dynamic) -> RhaiResult<T>) -> anyhow::Result<T> {
        let engine = &*self.engine;
        let mut global = engine.new_global_runtime_state();
        global.tag = self.origin.into();
        for script in &self.scripts {
            global.lib.push(script.ast.shared_lib().clone());
            global.source = script.ast.source().map(Into::into);
            for (alias, module) in script.imports() {
                global.push_import(alias.clone(), module.clone());
            }
        }
        let context =
            NativeCallContext::from((engine, self.function.fn_name(), None, &global, Position::NONE));
        let result = self.function.call_raw(&context, None, [Dynamic::from_float(time - self.origin)]);
        result.and_then(|value| convert(&value)).map_err(|mut failure| {
            let position = failure.position().or_else(self.place.1);
            failure.set_position(position);
            let mut error = error::locate(engine, &self.place.0, *failure);
            error.cause += &format!(" (at t = {time:.3})");
            error.into()
        })
    }
}

/// Replaces each variable that rhai shares with the script by a copy of its value, at any depth.
fn unshare(value: &mut Dynamic, depth: usize) -> RhaiResult<()> {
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
