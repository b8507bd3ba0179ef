//! `voxreel play`.

use anyhow::Result;
use clap::Args;

use super::{
    misuse,
    render_flags::{RenderFlags, WINDOW_SIZE},
    values,
};
use crate::player::{self, Options};

#[derive(Args)]
pub struct Play {
    #[command(flatten)]
    flags: RenderFlags,
    /// Start at this time
    #[arg(long, value_name = "S", default_value = "0", value_parser = values::seconds)]
    from: f64,
    /// Loop the part from --from up to this time
    #[arg(long, value_name = "S", value_parser = values::seconds, requires = "looped")]
    to: Option<f64>,
    /// Start a script again at its end
    #[arg(long = "loop")]
    looped: bool,
    /// Fill the screen
    #[arg(long)]
    fullscreen: bool,
    /// Trace this fraction of the width and the height [default: it adapts to the frame rate; with --size it is 1]
    #[arg(long, value_name = "FRACTION", value_parser = values::within(0.05..=1.0))]
    scale: Option<f64>,
    /// Follow a running Rocket editor, usually at localhost:1338
    #[arg(long, value_name = "HOST:PORT", value_parser = values::address)]
    rocket: Option<String>,
}

impl Play {
    pub fn run(self) -> Result<()> {
        let Self { flags, from, to, looped, fullscreen, scale, rocket } = self;
        if to.is_some_and(|to| to <= from) {
            return Err(misuse("--to must come after --from"));
        }
        let scale = scale.or(flags.size.and(Some(1.0))).map(|scale| scale as f32);
        let input = flags.source.input.clone();
        let size = flags.size.unwrap_or(WINDOW_SIZE);
        let options = Options {
            input,
            size,
            settings: flags.settings()?,
            validate: flags.validate,
            from,
            to,
            looped,
            fullscreen,
            scale,
            rocket,
        };
        player::play(flags.source.context(), options, move |instance, surface| {
            flags.device(instance, Some(surface))
        })
    }
}
