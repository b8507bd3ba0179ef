//! `load` and `generate`.

use std::path::{Path, PathBuf};

use rhai::{Dynamic, Engine};

use super::{
    error::{self, Outcome},
    stage::{SharedStage, Stage},
    value,
};
use crate::{asset::Asset, generate::Generator};

#[derive(Clone)]
pub struct AssetHandle(pub usize);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Source {
    File(PathBuf),
    Generated(Generator, Option<u32>),
}

pub fn register(engine: &mut Engine, stage: &SharedStage) {
    engine.register_type_with_name::<AssetHandle>("Asset");

    let shared = stage.clone();
    engine.register_fn("load", move |path: &str| {
        shared.edit(|stage| fetch(stage, Source::File(beside_script(&stage.runtime.path, path))))
    });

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

/// Backslashes count as separators everywhere, so that scripts written on Windows travel.
fn beside_script(script: &Path, path: &str) -> PathBuf {
    script.with_file_name(path.replace('\\', "/"))
}

fn fetch(stage: &mut Stage, source: Source) -> Outcome<AssetHandle> {
    if let Some(&index) = stage.sources.get(&source) {
        return Ok(AssetHandle(index));
    }
    let asset = match &source {
        Source::File(path) => Asset::load(path),
        Source::Generated(generator, resolution) => Asset::generate(*generator, *resolution),
    };
    stage.assets.push(asset.map_err(error::from_anyhow)?);
    stage.sources.insert(source, stage.assets.len() - 1);
    Ok(AssetHandle(stage.assets.len() - 1))
}
