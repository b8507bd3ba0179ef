//! A rhai engine with our limits and our functions.

use rhai::{Dynamic, Engine, module_resolvers::DummyModuleResolver};

use super::{assets, camera, curves, error::Outcome, instances, math, stage::SharedStage, value};
use crate::timeline::MAX_DURATION;

/// For the script's one run, and for each call of a closure.
pub const MAX_OPERATIONS: u64 = 50_000_000;

pub fn build(stage: &SharedStage) -> Engine {
    let mut engine = sandbox();
    math::register(&mut engine);
    curves::register(&mut engine);
    assets::register(&mut engine, stage);
    instances::register(&mut engine, stage);
    camera::register(&mut engine, stage);

    let stage = stage.clone();
    engine.register_fn("duration", move |seconds: Dynamic| {
        let seconds = value::number(&seconds, "duration")?;
        if seconds <= 0.0 || seconds > MAX_DURATION {
            return Err(format!(
                "duration must be above 0 and at most {MAX_DURATION} seconds, not {seconds}"
            )
            .into());
        }
        stage.edit(|stage| {
            stage.timeline.duration = seconds;
            Ok(())
        })
    });
    engine
}

/// Every limit is set, since rhai's defaults differ between debug and release builds.
fn sandbox() -> Engine {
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
        .set_module_resolver(DummyModuleResolver)
        .disable_symbol("eval")
        .on_print(|text| eprintln!("{text}"))
        .on_debug(|text, _, position| eprintln!("{position}: {text}"));
    let refusal = || -> Outcome<()> {
        Err("there is no sleep: a script describes a timeline, it does not wait".into())
    };
    engine.register_fn("sleep", move |_: i64| refusal()).register_fn("sleep", move |_: f64| refusal());
    engine
}
