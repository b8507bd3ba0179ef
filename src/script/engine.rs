//! A rhai engine with our limits and our functions.

use std::collections::BTreeSet;

use glam::UVec2;
use rhai::{Dynamic, Engine};

use super::{
    assets, camera, chance, curves,
    error::Outcome,
    imports::Imports,
    instances, look, math, music, overlays, placement, rocket, shots,
    stage::{SharedStage, bind},
    value, vectors,
};
use crate::{asset::FRAME_RATES, bitmap::MAX_PICTURE_SIDE};

/// For the script's one run, and for each call of a closure.
pub const MAX_OPERATIONS: u64 = 50_000_000;

pub fn build(stage: &SharedStage) -> Engine {
    let mut engine = sandbox();
    engine.set_module_resolver(Imports::new(stage));
    for register in [math::register, vectors::register, chance::register, placement::register] {
        register(&mut engine);
    }
    let on_stage = [
        curves::register,
        assets::register,
        instances::register,
        super::forms::register,
        camera::register,
        look::register,
        overlays::register,
        shots::register,
        music::register,
        rocket::register,
        register_settings,
    ];
    on_stage.iter().for_each(|register| register(&mut engine, stage));
    engine
}

/// The names of those that we register.
pub fn functions(engine: &Engine) -> BTreeSet<String> {
    engine
        .collect_fn_metadata(
            None,
            |function| Some(function.metadata.name.trim_start_matches("get$").into()),
            false,
        )
        .into_iter()
        .collect()
}

fn register_settings(engine: &mut Engine, stage: &SharedStage) {
    bind!(engine, stage, "resolution", move |width: Dynamic, height: Dynamic| {
        let [width, height] =
            [width, height].map(|side| value::within(&side, "resolution", 1.0..=MAX_PICTURE_SIDE.into()));
        let size = UVec2::new(width?.round() as u32, height?.round() as u32);
        stage.edit(|stage| Ok(stage.demo.size.replace(size))).map(drop)
    });
    bind!(engine, stage, "fps", move |rate: Dynamic| {
        let rate = value::within(&rate, "fps", FRAME_RATES)?;
        stage.edit(|stage| Ok(stage.demo.fps.replace(rate))).map(drop)
    });
    bind!(engine, stage, "param", move |name: &str, default: Dynamic| {
        stage.edit(|stage| {
            stage.parameters.push(name.into());
            let setting = stage.workshop.settings.iter().rfind(|setting| setting.0 == name);
            setting.map_or(Ok(default.clone()), |(_, text)| {
                value::like(&default, text).ok_or_else(|| {
                    format!("--set {name}={text}: it must be a value such as {default:?}").into()
                })
            })
        })
    });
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
        .disable_symbol("eval")
        .on_print(|text| eprintln!("{text}"))
        .on_debug(|text, _, position| eprintln!("{position}: {text}"));
    let refusal = || -> Outcome<()> {
        Err("there is no sleep: a script describes a timeline, it does not wait".into())
    };
    engine.register_fn("sleep", move |_: i64| refusal()).register_fn("sleep", move |_: f64| refusal());
    engine
}
