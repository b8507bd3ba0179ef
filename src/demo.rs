//! What `play`, `render` and `bench` take: assets and a timeline.

use std::path::Path;

use anyhow::Result;

use crate::{
    asset::Asset,
    files, script,
    timeline::{Actor, Timeline},
};

const TURNTABLE_SECONDS: f64 = 12.0;

pub struct Demo {
    pub name: String,
    pub assets: Vec<Asset>,
    pub timeline: Timeline,
    /// Whether playing carries on past the duration.
    pub endless: bool,
}

impl Demo {
    /// Opens a script or an asset. With no path, it is the built-in showcase.
    pub fn open(input: Option<&Path>) -> Result<Self> {
        let (name, (assets, timeline)) = match input {
            None => (
                "showcase".into(),
                script::run(include_str!("../scripts/showcase.rhai"), Path::new("showcase.rhai"))?,
            ),
            Some(path) if files::extension(path) == "rhai" => {
                (path.display().to_string(), script::run_file(path)?)
            }
            Some(path) => return Self::turntable(Asset::load(path)?),
        };
        Ok(Self { name, assets, timeline, endless: false })
    }

    fn turntable(asset: Asset) -> Result<Self> {
        let actors = vec![Actor::new(0, &asset)];
        let mut timeline = Timeline { duration: TURNTABLE_SECONDS, actors, ..Timeline::default() };
        timeline.camera.frame_if_unplaced(&timeline.actors, 1.0 / TURNTABLE_SECONDS)?;
        Ok(Self { name: asset.name.clone(), assets: vec![asset], timeline, endless: true })
    }
}
