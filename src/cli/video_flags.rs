//! The flags for video that `render` and `join` share.

use std::{ffi::OsString, ops::Range, path::Path};

use anyhow::Result;
use clap::Args;
use glam::UVec2;

use super::{misuse, values};
use crate::{
    capture::{self, Container, Encoding, FrameRate, Video},
    demo::Demo,
};

#[derive(Args)]
pub struct VideoFlags {
    /// The start of the range [default: 0]
    #[arg(long, value_name = "S", value_parser = values::seconds)]
    pub from: Option<f64>,
    /// The end of the range, which is left out [default: the demo's end]
    #[arg(long, value_name = "S", value_parser = values::seconds)]
    pub to: Option<f64>,
    /// Frames a second, such as 60, 29.97 or 30000/1001 [default: the script's, or 60; 25 for a GIF]
    #[arg(long)]
    pub fps: Option<FrameRate>,
    /// From 1, the smallest file, to 100, the best picture
    #[arg(long, value_name = "1..100", default_value_t = 80, value_parser = clap::value_parser!(u8).range(1..=100))]
    video_quality: u8,
    /// Keep the background clear, in .png, .exr, .webm, .mov and .gif
    #[arg(long)]
    pub transparent: bool,
    /// Write a video for each part between the presenter's stops: OUT-01, OUT-02 and so on
    #[arg(long)]
    pub clips: bool,
    /// Options for ffmpeg's output, which overrule ours
    #[arg(last = true, value_name = "FFMPEG OPTION")]
    pub encoder: Vec<OsString>,
}

impl VideoFlags {
    pub fn frames(&self, rate: FrameRate, demo: &Demo) -> Result<Range<u64>> {
        rate.frames(self.from.unwrap_or(0.0), self.to.unwrap_or(demo.timeline.duration)).map_err(misuse)
    }

    pub fn encoding(&self, container: Container, size: UVec2, rate: FrameRate) -> Result<Encoding> {
        let encoding = Encoding {
            container,
            size,
            rate,
            quality: self.video_quality,
            transparent: self.transparent,
            options: self.encoder.clone(),
        };
        encoding.check().map_err(misuse).and(Ok(encoding))
    }

    /// Writes one video, or with `--clips` one for each part. `fill` is called with each video, to write its frames.
    pub fn write_videos(
        &self,
        path: &Path,
        encoding: &Encoding,
        demo: &Demo,
        frames: Range<u64>,
        mut fill: impl FnMut(&mut Video, Range<u64>) -> Result<()>,
    ) -> Result<()> {
        let parts =
            if self.clips { capture::slides(&demo.timeline, encoding.rate, frames) } else { vec![frames] };
        for (number, frames) in (1..).zip(parts) {
            let mut name = path.file_stem().unwrap_or_default().to_owned();
            name.extend([format!("-{number:02}.").as_ref(), path.extension().unwrap_or_default()]);
            let mut video = Video::begin(
                &if self.clips { path.with_file_name(name) } else { path.into() },
                encoding,
                demo,
                frames.clone(),
            )?;
            fill(&mut video, frames)?;
            video.finish()?;
        }
        Ok(())
    }
}
