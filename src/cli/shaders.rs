//! `voxreel shaders`.

use anyhow::Result;
use clap::Args;

use super::{print, print_fields, render_flags::RenderFlags, values};
use crate::render;

#[derive(Args)]
pub struct Shaders {
    #[command(flatten)]
    flags: RenderFlags,
    /// Show the shaders of the shot at this time, since each shot has its own
    #[arg(long, value_name = "S", default_value = "0", value_parser = values::seconds)]
    at: f64,
}

impl Shaders {
    pub fn run(self) -> Result<()> {
        let demo = self.flags.source.open()?;
        let device = self.flags.headless_device()?;
        let shaders = render::shader_statistics(
            &device,
            &demo.content,
            demo.timeline.features_at(self.at),
            self.flags.settings()?,
        )?;
        print(device.info())?;
        shaders.iter().try_for_each(|(name, statistics)| {
            print(format_args!("\n{name}"))?;
            print_fields(
                &statistics.iter().map(|(name, value)| (name.as_str(), value.clone())).collect::<Vec<_>>(),
            )
        })
    }
}
