//! `voxreel render`.

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
};

use anyhow::Result;
use clap::Args;
use glam::UVec2;

use super::{misuse, rendering::Rendering, values};
use crate::{
    capture::{self, FrameRate, Moments, Target},
    render::Renderer,
};

const DEFAULT_SIZE: UVec2 = UVec2::new(1920, 1080);

#[derive(Args)]
pub struct Render {
    #[command(flatten)]
    rendering: Rendering,
    /// still.png, a pattern such as f_%04d.png, or - for raw RGBA8 on stdout
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Render only this moment [default for a still: 0]
    #[arg(long, value_name = "S", value_parser = values::seconds, conflicts_with_all = ["from", "to"])]
    at: Option<f64>,
    /// The start of the range [default: 0]
    #[arg(long, value_name = "S", value_parser = values::seconds)]
    from: Option<f64>,
    /// The end of the range, which is left out [default: the demo's end]
    #[arg(long, value_name = "S", value_parser = values::seconds)]
    to: Option<f64>,
    /// Frames a second, such as 60, 29.97 or 30000/1001
    #[arg(long, default_value = "60")]
    fps: FrameRate,
}

impl Render {
    pub fn run(self) -> Result<()> {
        let target = Target::parse(&self.output).map_err(misuse)?;
        let at = match target {
            Target::Still(_) if self.from.or(self.to).is_some() => {
                return Err(misuse("a still takes --at; for a range, name a pattern such as f_%04d.png"));
            }
            Target::Stdout if io::stdout().is_terminal() => {
                return Err(misuse("raw pixels are for a pipe or a file, not a terminal"));
            }
            Target::Still(_) => self.at.or(Some(0.0)),
            _ => self.at,
        };
        let demo = self.rendering.demo()?;
        let moments = match at {
            Some(time) => Moments::Still(time),
            None => Moments::between(
                self.fps,
                self.from.unwrap_or(0.0),
                self.to.unwrap_or(demo.timeline.duration),
            )
            .map_err(misuse)?,
        };
        let size = self.rendering.size.unwrap_or(DEFAULT_SIZE);
        let mut renderer =
            Renderer::new(&self.rendering.headless_device()?, &demo.assets, self.rendering.settings(), size)?;
        capture::capture(&mut renderer, &demo.timeline, &moments, &target)
    }
}
