//! `voxreel check`.

use anyhow::Result;
use clap::Args;

use super::{print, render_flags::DemoFlags};
use crate::files::Bundle;

/// The timeline is evaluated 60 times a second, or less often if that would evaluate more objects than about this.
const MAX_EVALUATIONS: f64 = 3e6;
/// However large the demo is, it is evaluated at this many moments.
const MIN_MOMENTS: f64 = 64.0;
/// The camera, the sky and the other fixed tracks cost about as much as this many instances.
const FIXED_OBJECTS: usize = 30;

#[derive(Args)]
#[command(mut_arg("input", |input| input.required(!Bundle::is_appended()).value_name("SCRIPT").help("The script to check")))]
pub struct Check {
    #[command(flatten)]
    source: DemoFlags,
}

impl Check {
    pub fn run(self) -> Result<()> {
        let demo = self.source.open()?;
        demo.content.assets.iter().try_for_each(|asset| asset.verify())?;
        let timeline = &demo.timeline;
        let moments = (MAX_EVALUATIONS / (timeline.actors.len() + FIXED_OBJECTS) as f64).max(MIN_MOMENTS);
        let most = demo.dry_run(f64::max(timeline.duration / moments, 1.0 / 60.0))?;
        let (assets, shots) = (demo.content.assets.len(), timeline.shots.len());
        print(format_args!(
            "{}: ok; {} s, shots: {shots}, assets: {assets}, instances at once: {most}",
            demo.name, timeline.duration
        ))
    }
}
