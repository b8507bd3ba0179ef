//! `load`, `generate` and `voxel_text`.

use std::sync::Arc;

use rhai::{Dynamic, Engine, Map, NativeCallContext};

use super::{
    error::{self, Outcome},
    load_options, overlays,
    stage::{SharedStage, Stage, bind},
    value::{self, Value},
    workshop::Source,
};
use crate::{asset::Asset, choice::Choice, generate::Generator, geometry::MAX_SIDE, import::text::Text};

#[derive(Clone)]
pub struct AssetHandle {
    pub index: usize,
    pub asset: Arc<Asset>,
}

type Maker = fn(&mut Stage, &NativeCallContext, &str, &Map) -> Outcome<Source>;

pub fn register(engine: &mut Engine, stage: &SharedStage) {
    let size = |handle: &mut AssetHandle| Value::triple(handle.asset.placement.size.as_dvec3()).to_dynamic();
    let frames = |handle: &mut AssetHandle| handle.asset.data.frame_count() as i64;
    engine.register_type_with_name::<AssetHandle>("Asset");
    engine
        .register_get("size", size)
        .register_fn("size", size)
        .register_get("frames", frames)
        .register_fn("frames", frames);

    for (name, make) in [("load", file as Maker), ("voxel_text", letters)] {
        bind!(engine, stage, name, move |call: NativeCallContext, first: &str| fetch(&stage, |stage| make(
            stage,
            &call,
            first,
            &Map::new()
        )));
        bind!(engine, stage, name, move |call: NativeCallContext, first: &str, options: Map| fetch(
            &stage,
            |stage| make(stage, &call, first, &options)
        ));
    }
    let generated = |name: &str, resolution| {
        Ok(Source::Generated(error::choose("generator", name, Generator::by_name())?, resolution))
    };
    bind!(engine, stage, "generate", move |name: &str| fetch(&stage, |_| generated(name, None)));
    bind!(engine, stage, "generate", move |name: &str, resolution: Dynamic| fetch(&stage, |_| generated(
        name,
        Some(cells(&resolution, "a resolution")?)
    )));
}

fn cells(value: &Dynamic, what: &str) -> Outcome<u32> {
    Ok(value::within(value, what, 1.0..=MAX_SIDE.into())?.round() as u32)
}

fn option<const N: usize>(name: &str, known: [&'static str; N]) -> Outcome<&'static str> {
    error::choose("option", name, known.map(|name| (name, name)))
}

fn file(stage: &mut Stage, call: &NativeCallContext, path: &str, given: &Map) -> Outcome<Source> {
    let options = load_options::from_map(given, &|path| stage.file(call, path))?;
    Ok(Source::File(stage.file(call, path), Box::new(options)))
}

fn letters(stage: &mut Stage, call: &NativeCallContext, words: &str, given: &Map) -> Outcome<Source> {
    let mut text = Text::new(words).map_err(error::from_anyhow)?;
    let mut size = 32;
    let mut depth = 6;
    for (name, value) in given {
        match option(name, ["size", "depth", "font", "align", "spacing"])? {
            "size" => size = cells(value, name)?,
            "depth" => depth = cells(value, name)?,
            "font" => text.font = overlays::font(stage, call, value)?,
            "align" => text.align = overlays::alignment(value)?,
            _ => text.spacing = value::within(value, name, -1.0..=10.0)? as f32,
        }
    }
    Ok(Source::Letters(text, size as f32, depth))
}

fn fetch(stage: &SharedStage, source: impl FnOnce(&mut Stage) -> Outcome<Source>) -> Outcome<AssetHandle> {
    stage.edit(|stage| {
        let (source, assets) = (source(stage)?, &mut stage.demo.content.assets);
        let index = stage.sources.iter().position(|known| *known == source).unwrap_or(assets.len());
        if index == assets.len() {
            assets.push(stage.workshop.asset(&source).map_err(error::from_anyhow)?);
            stage.sources.push(source);
        }
        Ok(AssetHandle { index, asset: assets[index].clone() })
    })
}
