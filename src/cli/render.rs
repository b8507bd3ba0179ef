//! `voxreel render`.

use std::{
    io::{self, IsTerminal, Write},
    path::PathBuf,
};

use anyhow::{Context, Result};
use clap::Args;
use glam::UVec2;

use super::{misuse, render_flags::RenderFlags, values, video_flags::VideoFlags};
use crate::{
    capture::{self, Container, FrameRate, Shard, Target},
    demo::Demo,
    files,
    render::{Quality, Renderer, Settings},
};

const DEFAULT_SIZE: UVec2 = UVec2::new(1920, 1080);
const GIF_SIZE: UVec2 = UVec2::new(640, 360);
/// Motion blur averages samples over time. `draft` and `live` usually take one, so with a shutter they take this many.
const SHUTTER_SAMPLES: u32 = 16;

#[derive(Args)]
pub struct Render {
    #[command(flatten)]
    flags: RenderFlags,
    /// A .mp4, .webm, .mov, .gif, .png or .exr file, a pattern such as f_%04d.png, or - for raw RGBA8 on stdout
    #[arg(short, long, value_name = "OUT", allow_hyphen_values = true)]
    output: PathBuf,
    /// Render only this moment [default for a still: 0]
    #[arg(long, value_name = "S", value_parser = values::seconds, conflicts_with_all = ["from", "to", "sheet", "shard", "resume"])]
    at: Option<f64>,
    /// Motion blur: the degrees of each frame's 360 that the shutter is open for
    #[arg(long, value_name = "DEG", default_value = "0", value_parser = values::within(0.0..=360.0))]
    shutter: f64,
    /// Make the still a contact sheet of N moments
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "25", value_parser = values::whole(1..=1024))]
    sheet: Option<u32>,
    /// Render only every Nth frame of a sequence; I runs from 1 to N, or from 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Keep the frames of a sequence that are there already
    #[arg(long)]
    resume: bool,
    #[command(flatten)]
    video: VideoFlags,
}

impl Render {
    pub fn run(self) -> Result<()> {
        let target = Target::parse(&self.output).map_err(misuse)?;
        self.check_flags(&target)?;
        let mut demo = self.flags.source.open()?;
        // A turntable's ground would fill the picture.
        if self.video.transparent && demo.is_turntable {
            demo.timeline.ground.visible = false.into();
        }
        let timeline = &demo.timeline;
        let is_gif = matches!(target, Target::Video(_, Container::Gif));
        let size = self.flags.size.or(demo.size).unwrap_or(if is_gif { GIF_SIZE } else { DEFAULT_SIZE });
        let rate = self
            .video
            .fps
            .map_or_else(|| FrameRate::nearest(demo.fps.unwrap_or(if is_gif { 25.0 } else { 60.0 })), Ok)?;
        // With `--at` there is one frame, and its time comes from that flag instead of from its number.
        let frames = if self.at.is_some() { 0..1 } else { self.video.frames(rate, &demo)? };
        let exposure = |frame: u64| {
            capture::exposure(
                timeline,
                self.at.unwrap_or(rate.time(frame)),
                self.shutter / 360.0 / rate.per_second(),
            )
        };
        let exposures = |frames: std::ops::Range<u64>| {
            (frames.start as usize..frames.end as usize).map(|frame| exposure(frame as u64))
        };

        let linear = target.is_linear();
        let renderer = |size| self.renderer(&demo, size, linear);

        match target {
            Target::Stdout => capture::capture(&mut renderer(size)?, timeline, exposures(frames), |pixels| {
                io::stdout()
                    .write_all(pixels)
                    .and_then(|()| io::stdout().flush())
                    .context("cannot write to stdout")
            }),
            Target::Still(path, format) => {
                files::check_writable(&path)?;
                let save = |size, pixels: &[u8]| format.save(&path, size, pixels, None);
                let Some(count) = self.sheet else {
                    return capture::capture(&mut renderer(size)?, timeline, exposures(0..1), |pixels| {
                        save(size, pixels)
                    });
                };
                let span = self.video.from.unwrap_or(0.0)..self.video.to.unwrap_or(timeline.duration);
                // The renderer's size is a placeholder, since `contact_sheet` resizes it to one tile.
                let sheet = capture::contact_sheet(&mut renderer(UVec2::ONE)?, timeline, span, count, size)?;
                save(sheet.size, sheet.pixels.as_flattened())
            }
            Target::Sequence(sequence) => {
                files::check_writable(&sequence.path(frames.start))?;
                let in_shard = frames.filter(|&frame| self.shard.is_none_or(|shard| shard.holds(frame)));
                let due: Vec<u64> =
                    in_shard.filter(|&frame| !(self.resume && sequence.has(frame, rate, size))).collect();
                let mut numbers = due.iter();
                capture::capture(
                    &mut renderer(size)?,
                    timeline,
                    due.iter().map(|&frame| exposure(frame)),
                    |pixels| {
                        numbers.next().map_or(Ok(()), |&number| sequence.write(number, rate, size, pixels))
                    },
                )
            }
            Target::Video(path, container) => {
                let encoding = self.video.encoding(container, size, rate)?;
                let mut renderer = renderer(size)?;
                self.video.write_videos(&path, &encoding, &demo, frames, |video, frames| {
                    capture::capture(&mut renderer, timeline, exposures(frames), |pixels| video.write(pixels))
                })
            }
        }
    }

    /// Refuses flags that do not apply to this kind of output.
    fn check_flags(&self, target: &Target) -> Result<()> {
        let is_still = matches!(target, Target::Still(..));
        let is_video = matches!(target, Target::Video(..));
        let mistakes = [
            (
                matches!(target, Target::Stdout) && io::stdout().is_terminal(),
                "raw pixels are for a pipe or a file, not a terminal",
            ),
            (
                is_still && self.sheet.is_none() && self.video.from.or(self.video.to).is_some(),
                "a still takes --at; for a range, name a pattern such as f_%04d.png",
            ),
            ((!is_still || target.is_linear()) && self.sheet.is_some(), "a contact sheet is one .png file"),
            (
                target.is_linear() && self.flags.settings()?.shading().is_none(),
                "an .exr file holds light, and has depth, normal and albedo layers anyway; --view is for other outputs",
            ),
            (is_video && self.at.is_some(), "a video takes --from and --to; --at is for a still"),
            (
                !is_video && (self.video.clips || !self.video.encoder.is_empty()),
                "--clips and ffmpeg's options are for video",
            ),
            (
                !matches!(target, Target::Sequence(_)) && (self.shard.is_some() || self.resume),
                "--shard and --resume need a pattern such as f_%04d.png; `voxreel join` makes the video",
            ),
        ];
        mistakes.into_iter().find(|mistake| mistake.0).map_or(Ok(()), |(_, message)| Err(misuse(message)))
    }

    /// Opens a device without a window, and uploads the demo's content to a new renderer.
    fn renderer(&self, demo: &Demo, size: UVec2, linear: bool) -> Result<Renderer> {
        let settings = self.flags.settings()?;
        let samples = settings
            .samples
            .or((self.shutter > 0.0 && settings.quality != Quality::Film).then_some(SHUTTER_SAMPLES));
        let settings = Settings {
            samples,
            transparent: self.video.transparent,
            hud: self.sheet.is_some(),
            linear,
            ..settings
        };
        Renderer::new(&self.flags.headless_device()?, &demo.content, settings, size)
    }
}
