//! What `play`, `render` and `bench` take: content and a timeline.

use std::{path::PathBuf, sync::Arc};

use anyhow::Result;
use glam::UVec2;

use crate::{
    asset::Content,
    music::Music,
    timeline::{INSTANT, Timeline},
};

#[derive(Default)]
pub struct Demo {
    pub name: String,
    pub content: Content,
    pub timeline: Timeline,
    pub music: Option<Arc<Music>>,
    /// Whether playing carries on past the duration.
    pub endless: bool,
    /// What the script asks for, where the command line does not.
    pub size: Option<UVec2>,
    pub fps: Option<f64>,
    pub rows_per_second: Option<f64>,
    /// What Rocket's tracks are saved beside.
    pub rocket_path: PathBuf,
}

impl Demo {
    /// Evaluates the timeline at every `step` and around every cut, and returns the most instances in a scene.
    pub fn rehearse(&self, step: f64) -> Result<usize> {
        let timeline = &self.timeline;
        let entrances = timeline.actors.iter().filter_map(|actor| actor.pose.presence.during.as_ref());
        let spans = timeline.shots.iter().map(|shot| &shot.during).chain(entrances.take(1000));
        let even = (0..(timeline.duration / step).ceil() as u32).map(|index| f64::from(index) * step);
        let mut times: Vec<f64> = spans
            .flat_map(|span| [span.start, span.end - INSTANT])
            .chain(even)
            .chain([timeline.duration - INSTANT])
            .collect();
        times.retain(|time| (0.0..timeline.duration).contains(time));
        times.sort_by(f64::total_cmp);
        times.dedup();
        times.into_iter().try_fold(0, |most, time| Ok(timeline.scene_at(time)?.instances.len().max(most)))
    }
}
