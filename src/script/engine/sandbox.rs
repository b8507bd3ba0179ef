//! A rhai engine with limits, so that a faulty script ends in an error and not in a hang or a crash.

use rhai::{Engine, EvalAltResult};

/// The most operations for the script's one run, and for each call of a closure.
pub const MAX_OPERATIONS: u64 = 50_000_000;
/// The stack that a thread needs for the deepest script that the limits allow.
pub const STACK_BYTES: usize = 64 << 20;

/// Every limit is set, since rhai's defaults differ between debug and release builds.
pub fn new_engine() -> Engine {
    let mut engine = Engine::new();
    engine
        .set_max_operations(MAX_OPERATIONS)
        .set_max_call_levels(48)
        .set_max_expr_depths(96, 96)
        .set_max_string_size(1 << 24)
        .set_max_array_size(1 << 22)
        .set_max_map_size(1 << 20)
        .set_strict_variables(true)
        .set_fail_on_invalid_map_property(true)
        .disable_symbol("eval")
        .on_print(|text| eprintln!("{text}"))
        .on_debug(|text, _, position| eprintln!("{position}: {text}"));
    let refusal = || -> Result<(), Box<EvalAltResult>> {
        Err("there is no sleep: a script describes a timeline, it does not wait".into())
    };
    engine.register_fn("sleep", move |_: i64| refusal()).register_fn("sleep", move |_: f64| refusal());
    engine
}
