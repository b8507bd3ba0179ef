//! `load` and `generate`.

use std::path::{Path, PathBuf};

use rhai::{Dynamic, Engine, Map};

use super::{
    error::{self, Outcome},
    stage::{SharedStage, Stage},
    value,
};
use crate::{
    asset::{Asset, LoadOptions},
    files,
    generate::Generator,
};

#[derive(Clone)]
pub struct AssetHandle(pub usize);

#[derive(Clone, PartialEq)]
pub enum Source {
    File(PathBuf, LoadOptions),
    Generated(Generator, Option<u32>),
}

pub fn register(engine: &mut Engine, stage: &SharedStage) {
    engine.register_type_with_name::<AssetHandle>("Asset");

    let load = |shared: &SharedStage, path: &str, options: &Map| {
        shared.edit(|stage| {
            let script = &stage.runtime.path;
            fetch(stage, Source::File(files::beside(script, path), load_options(options, script)?))
        })
    };
    let shared = stage.clone();
    engine.register_fn("load", move |path: &str| load(&shared, path, &Map::new()));
    let shared = stage.clone();
    engine.register_fn("load", move |path: &str, options: Map| load(&shared, path, &options));

    let generate = |shared: &SharedStage, name: &str, resolution| {
        let generator = error::choose("generator", name, Generator::all())?;
        shared.edit(|stage| fetch(stage, Source::Generated(generator, resolution)))
    };
    let shared = stage.clone();
    engine.register_fn("generate", move |name: &str| generate(&shared, name, None));
    let shared = stage.clone();
    engine.register_fn("generate", move |name: &str, resolution: Dynamic| {
        generate(&shared, name, Some(value::number(&resolution, "a resolution")?.round() as u32))
    });
}

fn load_options(given: &Map, script: &Path) -> Outcome<LoadOptions> {
    let mut options = LoadOptions::default();
    for (name, value) in given {
        match error::choose(
            "option",
            name,
            ["resolution", "fps", "animation", "texture"].map(|name| (name, name)),
        )? {
            "resolution" => options.resolution = Some(value::number(value, name)?.round() as u32),
            "fps" => options.fps = Some(value::number(value, name)?),
            "animation" => options.animation = Some(value.to_string()),
            _ => options.texture = Some(files::beside(script, &value.to_string())),
        }
    }
    Ok(options)
}

fn fetch(stage: &mut Stage, source: Source) -> Outcome<AssetHandle> {
    if let Some(index) = stage.sources.iter().position(|known| *known == source) {
        return Ok(AssetHandle(index));
    }
    let asset = match &source {
        Source::File(path, options) => Asset::load_with(std::slice::from_ref(path), options),
        Source::Generated(generator, resolution) => Asset::generate(*generator, *resolution),
    };
    stage.assets.push(asset.map_err(error::from_anyhow)?);
    stage.sources.push(source);
    Ok(AssetHandle(stage.assets.len() - 1))
}
