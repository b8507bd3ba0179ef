//! `voxreel join`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;

use super::{misuse, render_flags::DemoFlags, video_flags::VideoFlags};
use crate::{
    capture::{Container, PictureFormat, Sequence},
    demo::Demo,
    progress,
};

#[derive(Args)]
#[command(mut_arg("input", |input| input.help("The script that they are from, for its music, its stops and its length")))]
#[command(mut_arg("fps", |fps| fps.help("Frames a second [default: what the frames state]")))]
pub struct Join {
    /// The pattern that `render` was given, such as f_%04d.png
    frames: PathBuf,
    #[command(flatten)]
    source: DemoFlags,
    /// A .mp4, .webm, .mov or .gif file
    #[arg(short, long, value_name = "OUT", allow_hyphen_values = true)]
    output: PathBuf,
    #[command(flatten)]
    video: VideoFlags,
}

impl Join {
    pub fn run(self) -> Result<()> {
        let container =
            Container::of(&self.output).ok_or_else(|| misuse("the output is .mp4, .webm, .mov or .gif"))?;
        let sequence = Sequence::parse(&self.frames)
            .ok_or_else(|| misuse("the frames are named by a pattern such as f_%04d.png"))?;
        if sequence.format == PictureFormat::Exr {
            return Err(misuse("OpenEXR frames hold light that is not graded; join takes .png frames"));
        }
        let (name, present) = (self.frames.display(), sequence.numbers());
        let (&first, &last) =
            present.first().zip(present.last()).with_context(|| format!("{name}: there is no such frame"))?;
        let (picture, stated) = sequence.read(first)?;
        let rate =
            self.video.fps.or(stated).ok_or_else(|| misuse("the frames state no rate, so give --fps"))?;

        let demo = if self.source.input.is_some() { self.source.open()? } else { Demo::default() };
        let frames = match (&self.source.input, self.video.from, self.video.to) {
            (None, from, to) => {
                from.map_or(first, |from| rate.first_frame_from(from))
                    ..to.map_or(last.saturating_add(1), |to| rate.first_frame_from(to))
            }
            _ => self.video.frames(rate, &demo)?,
        };
        ensure!(!frames.is_empty(), "{name}: no frame lies in that range");
        if let Some(missing) = frames.clone().find(|frame| present.binary_search(frame).is_err()) {
            bail!(
                "{} is missing; `render --resume` fills the gaps, and --from and --to join a part",
                sequence.path(missing).display()
            );
        }

        let encoding = self.video.encoding(container, picture.size, rate)?;
        let bar = progress::bar("Joining", frames.clone().count());
        self.video.write_videos(&self.output, &encoding, &demo, frames, |video, frames| {
            bar.wrap_iter(frames).try_for_each(|frame| {
                let (next, its_rate) = sequence.read(frame)?;
                ensure!(
                    next.size == picture.size && its_rate == stated,
                    "{} has another size or rate than the first frame",
                    sequence.path(frame).display()
                );
                video.write(next.pixels.as_flattened())
            })
        })
    }
}
