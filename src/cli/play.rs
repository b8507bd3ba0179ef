//! `voxreel play`.

use anyhow::Result;
use clap::Args;

use super::rendering::{Rendering, WINDOW_SIZE};
use crate::player::{self, Options};

#[derive(Args)]
pub struct Play {
    #[command(flatten)]
    rendering: Rendering,
    /// Start a script again at its end
    #[arg(long = "loop")]
    looped: bool,
}

impl Play {
    pub fn run(self) -> Result<()> {
        let options = Options {
            size: self.rendering.size.unwrap_or(WINDOW_SIZE),
            settings: self.rendering.settings(),
            looped: self.looped,
            open_device: &|window| self.rendering.window_device(window),
        };
        player::play(&self.rendering.demo()?, options)
    }
}
