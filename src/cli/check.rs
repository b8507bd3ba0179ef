//! `voxreel check`.

use anyhow::Result;
use clap::Args;

use super::{print, rendering::Source};
use crate::files::Bundle;

/// Closures are tried at each frame of 60 a second, unless that would be more calls than about this.
const MOST_CALLS: f64 = 3e6;
const FEWEST_TIMES: f64 = 64.0;

#[derive(Args)]
#[command(mut_arg("input", |input| input.required(!Bundle::is_carried()).value_name("SCRIPT").help("The script to check")))]
pub struct Check {
    #[command(flatten)]
    source: Source,
}

impl Check {
    pub fn run(self) -> Result<()> {
        let demo = self.source.open()?;
        let timeline = &demo.timeline;
        let times = (MOST_CALLS / (timeline.actors.len() + 30) as f64).max(FEWEST_TIMES);
        let most = demo.rehearse(f64::max(timeline.duration / times, 1.0 / 60.0))?;
        let (assets, shots) = (demo.content.assets.len(), timeline.shots.len());
        print(format_args!(
            "{}: ok; {} s, shots: {shots}, assets: {assets}, instances at once: {most}",
            demo.name, timeline.duration
        ))
    }
}
