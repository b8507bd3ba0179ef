//! A demo: assets, and a timeline that places them. Playing, rendering and benchmarking all start from one.

use std::{path::PathBuf, sync::Arc};

use anyhow::Result;
use glam::{DVec3, UVec2};

use crate::{
    asset::{Asset, Content},
    music::Music,
    timeline::{Actor, TIME_EPSILON, Timeline},
};

const TURNTABLE_SECONDS: f64 = 12.0;
const TURNTABLE_FOV: f32 = 28.0;
/// A dry run looks at the first and last moments of at most this many instances.
const MAX_CHECKED_ENTRANCES: usize = 1000;

#[derive(Default)]
pub struct Demo {
    pub name: String,
    pub content: Content,
    pub timeline: Timeline,
    pub music: Option<Arc<Music>>,
    /// It shows one asset and has no script. A turntable plays on past its duration.
    pub is_turntable: bool,
    /// The picture size and the frame rate that the script asks for. The command line overrules them.
    pub size: Option<UVec2>,
    pub fps: Option<f64>,
    /// The rate of Rocket's rows, if the script has a tempo.
    pub rows_per_second: Option<f64>,
    /// The base name that Rocket's track files are saved under.
    pub rocket_path: PathBuf,
}

impl Demo {
    /// One asset, lit and on the ground, with a camera that circles it for ever.
    pub fn turntable(asset: Arc<Asset>) -> Result<Self> {
        let mut timeline = Timeline {
            duration: TURNTABLE_SECONDS,
            actors: vec![Actor::new(0, &asset)],
            ..Timeline::default()
        };
        timeline.actors[0].pose.rotation = (DVec3::Y * asset.best_turn()).into();
        timeline.ground.visible = true.into();
        timeline.camera.fov = TURNTABLE_FOV.into();
        timeline.camera.overview.turns_per_second = 1.0 / TURNTABLE_SECONDS;
        timeline.compute_features();
        timeline.fit_overview()?;
        let mut demo = Self { name: asset.name.clone(), timeline, is_turntable: true, ..Self::default() };
        demo.content.assets.push(asset);
        Ok(demo)
    }

    /// Evaluates the timeline every `step` seconds and on both sides of every cut, to find faults in closures before
    /// they are played. Returns the most instances in a scene.
    pub fn dry_run(&self, step: f64) -> Result<usize> {
        let timeline = &self.timeline;
        let actors = timeline.actors.iter().filter_map(|actor| actor.pose.visibility.lifetime.during());
        let effects = timeline.effects.iter().filter_map(|effect| effect.visibility.lifetime.during());
        let spans = timeline.spans().chain(effects).chain(actors.take(MAX_CHECKED_ENTRANCES));
        let even = (0..(timeline.duration / step).ceil() as u32).map(|index| f64::from(index) * step);
        let mut times: Vec<f64> = spans
            .flat_map(|span| [span.start, span.end - TIME_EPSILON])
            .chain(even)
            .chain([timeline.duration - TIME_EPSILON])
            .collect();
        times.retain(|time| (0.0..timeline.duration).contains(time));
        times.sort_by(f64::total_cmp);
        times.dedup();
        times.into_iter().try_fold(0, |most, time| Ok(timeline.scene_at(time)?.instances.len().max(most)))
    }
}
