//! `voxreel shaders`.

use anyhow::Result;
use clap::Args;

use super::{print, print_fields, rendering::Rendering};
use crate::render;

#[derive(Args)]
pub struct Shaders {
    #[command(flatten)]
    rendering: Rendering,
}

impl Shaders {
    pub fn run(self) -> Result<()> {
        let (demo, device) = (self.rendering.source.open()?, self.rendering.headless_device()?);
        let shaders = render::shader_statistics(
            &device,
            &demo.content,
            demo.timeline.needs(),
            self.rendering.settings(),
        )?;
        print(device.info())?;
        shaders.iter().try_for_each(|(name, statistics)| {
            print(format_args!("\n{name}.comp"))?;
            print_fields(
                &statistics.iter().map(|(name, value)| (name.as_str(), value.clone())).collect::<Vec<_>>(),
            )
        })
    }
}
