//! Demo scripts, in rhai. A script runs once, and what it leaves behind is a `Demo`.
//!
//! - `engine/` runs scripts: the sandbox, imports, closures, errors, and the builder that collects the demo.
//! - `bindings/` has the functions that scripts call, a file for each topic. It imports `engine/`.
//! - `open.rs` joins the two.

mod bindings;
mod engine;
mod open;
#[cfg(test)]
mod tests;

pub use self::engine::{context::ScriptContext, error::ScriptError, sandbox::STACK_BYTES};
