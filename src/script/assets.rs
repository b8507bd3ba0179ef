//! `load`, `generate` and `voxel_text`.

use std::sync::Arc;

use clap::{Args, Command, FromArgMatches};
use rhai::{Dynamic, Engine, Map, NativeCallContext};

use super::{
    error::{self, Outcome},
    overlays,
    stage::{SharedStage, Stage, bind},
    value::{self, Value},
    workshop::Source,
};
use crate::{
    asset::{Asset, LoadOptions},
    generate::Generator,
    geometry::MAX_SIDE,
    import::text::Text,
};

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
        Ok(Source::Generated(error::choose("generator", name, Generator::all())?, resolution))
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

/// The options are the flags of `pack`, and go through its parser.
fn file(stage: &mut Stage, call: &NativeCallContext, path: &str, given: &Map) -> Outcome<Source> {
    let parser = LoadOptions::augment_args(Command::new("load").no_binary_name(true));
    let mut flags = Vec::new();
    let (mut fps, mut texture) = (None, None);
    for (name, value) in given {
        let known =
            parser.get_arguments().filter_map(|flag| Some((flag.get_id().as_str(), flag.get_long()?)));
        match error::choose("option", name, known.chain([("fps", "fps"), ("as", "as")]))? {
            "fps" => fps = Some(value::number(value, name)?),
            "texture" => texture = Some(stage.file(call, &value::text(value, name)?)),
            flag if value.is_bool() => {
                flags.extend(value.as_bool().unwrap_or_default().then(|| format!("--{flag}")))
            }
            flag => flags.push(format!("--{flag}={}", as_typed(value))),
        }
    }
    let options =
        parser.try_get_matches_from(flags).and_then(|matches| LoadOptions::from_arg_matches(&matches));
    let options = options.map_err(|error| {
        error.to_string().split("\n\n").next().unwrap_or_default().replace("error: ", "").replace("\n ", "")
    })?;
    Ok(Source::File(
        stage.file(call, path),
        Box::new(LoadOptions { fps, texture, is_cached: true, ..options }),
    ))
}

/// A value as it is given on the command line, where a whole number has no decimals.
fn as_typed(value: &Dynamic) -> String {
    match (value.as_float(), value.as_array_ref()) {
        (Ok(number), _) => number.to_string(),
        (_, Ok(parts)) => parts.iter().map(as_typed).collect::<Vec<_>>().join(","),
        _ => value.to_string(),
    }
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
