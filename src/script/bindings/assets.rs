//! `load`, `generate` and `voxel_text`.

use std::sync::Arc;

use rhai::{Dynamic, Engine, Map, NativeCallContext};

use super::{load_options, overlays};
use crate::{
    asset::Asset,
    choice::Choice,
    generate::Generator,
    geometry::MAX_SIDE,
    import::text::Text,
    script::engine::{
        builder::{DemoBuilder, SharedBuilder, bind},
        context::AssetSource,
        error::{self, RhaiResult},
        value::{self, Value},
    },
};

#[derive(Clone)]
pub struct AssetHandle {
    pub index: usize,
    pub asset: Arc<Asset>,
}

/// Turns the arguments of `load` or `voxel_text` into the source of an asset.
type SourceParser = fn(&mut DemoBuilder, &NativeCallContext, &str, &Map) -> RhaiResult<AssetSource>;

pub fn register(engine: &mut Engine, builder: &SharedBuilder) {
    let size = |handle: &mut AssetHandle| Value::triple(handle.asset.placement.size.as_dvec3()).to_dynamic();
    let frames = |handle: &mut AssetHandle| handle.asset.data.frame_count() as i64;
    engine.register_type_with_name::<AssetHandle>("Asset");
    engine
        .register_get("size", size)
        .register_fn("size", size)
        .register_get("frames", frames)
        .register_fn("frames", frames);

    for (name, make) in [("load", file as SourceParser), ("voxel_text", voxel_text)] {
        bind!(engine, builder, name, move |call: NativeCallContext, first: &str| fetch(
            &builder,
            |builder| make(builder, &call, first, &Map::new())
        ));
        bind!(engine, builder, name, move |call: NativeCallContext, first: &str, options: Map| fetch(
            &builder,
            |builder| make(builder, &call, first, &options)
        ));
    }
    let generated = |name: &str, resolution| {
        Ok(AssetSource::Generated(error::choose("generator", name, Generator::by_name())?, resolution))
    };
    bind!(engine, builder, "generate", move |name: &str| fetch(&builder, |_| generated(name, None)));
    bind!(engine, builder, "generate", move |name: &str, resolution: Dynamic| fetch(
        &builder,
        |_| generated(name, Some(cells(&resolution, "a resolution")?))
    ));
}

fn cells(value: &Dynamic, what: &str) -> RhaiResult<u32> {
    Ok(value::within(value, what, 1.0..=MAX_SIDE.into())?.round() as u32)
}

fn option<const N: usize>(name: &str, known: [&'static str; N]) -> RhaiResult<&'static str> {
    error::choose("option", name, known.map(|name| (name, name)))
}

fn file(
    builder: &mut DemoBuilder,
    call: &NativeCallContext,
    path: &str,
    given: &Map,
) -> RhaiResult<AssetSource> {
    let options = load_options::from_map(given, &|path| builder.file(call, path))?;
    Ok(AssetSource::File(builder.file(call, path), Box::new(options)))
}

fn voxel_text(
    builder: &mut DemoBuilder,
    call: &NativeCallContext,
    words: &str,
    given: &Map,
) -> RhaiResult<AssetSource> {
    let mut text = Text::new(words).map_err(error::from_anyhow)?;
    let mut size = 32;
    let mut depth = 6;
    for (name, value) in given {
        match option(name, ["size", "depth", "font", "align", "spacing"])? {
            "size" => size = cells(value, name)?,
            "depth" => depth = cells(value, name)?,
            "font" => text.font = overlays::font(builder, call, value)?,
            "align" => text.align = overlays::alignment(value)?,
            _ => text.spacing = value::within(value, name, -1.0..=10.0)? as f32,
        }
    }
    Ok(AssetSource::Text(text, size as f32, depth))
}

/// Adds an asset to the demo, unless one from the same source is there already.
fn fetch(
    builder: &SharedBuilder,
    source: impl FnOnce(&mut DemoBuilder) -> RhaiResult<AssetSource>,
) -> RhaiResult<AssetHandle> {
    builder.edit(|builder| {
        let (source, assets) = (source(builder)?, &mut builder.demo.content.assets);
        let index = builder.sources.iter().position(|known| *known == source).unwrap_or(assets.len());
        if index == assets.len() {
            assets.push(builder.context.asset(&source).map_err(error::from_anyhow)?);
            builder.sources.push(source);
        }
        Ok(AssetHandle { index, asset: assets[index].clone() })
    })
}
