//! Encoding video through ffmpeg, in formats that presentation programs and browsers play with the correct
//! colours.

use std::{
    ffi::OsString,
    fmt::Write as _,
    fs::{self, File},
    io::{BufWriter, Write},
    ops::Range,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use glam::UVec2;

use super::{
    ffmpeg::{Arguments, Ffmpeg},
    rate::FrameRate,
};
use crate::{
    demo::Demo,
    files::{self, StagingFolder},
    music::Music,
    timeline::Timeline,
};

/// Without this filter, ffmpeg converts to YUV with the BT.601 matrix, whatever the stream's tags say.
const TO_BT709: &str = "scale=out_color_matrix=bt709:out_range=tv:flags=accurate_rnd,setparams=colorspace=bt709:color_primaries=bt709:color_trc=bt709";
const BT709_TAGS: &str = "-colorspace bt709 -color_primaries bt709 -color_trc bt709 -color_range tv";
/// The name of the encoded file in the draft's temporary folder.
const OUTPUT: &str = "video";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Mp4,
    WebM,
    Mov,
    Gif,
}

impl Container {
    pub fn of(path: &Path) -> Option<Self> {
        let known = [("mp4", Self::Mp4), ("webm", Self::WebM), ("mov", Self::Mov), ("gif", Self::Gif)];
        known.into_iter().find(|known| known.0 == files::extension(path)).map(|known| known.1)
    }
}

#[derive(Clone)]
pub struct Encoding {
    pub container: Container,
    pub size: UVec2,
    pub rate: FrameRate,
    /// The quality from 1 to 100, which is mapped to each codec's own scale.
    pub quality: u8,
    pub transparent: bool,
    /// The user's own ffmpeg options. They come last, and so override the defaults.
    pub options: Vec<OsString>,
}

impl Encoding {
    pub fn check(&self) -> Result<()> {
        let UVec2 { x, y } = self.size;
        let even = (self.size + 1) / 2 * 2;
        ensure!(
            self.container == Container::Gif || self.size == even,
            "this format needs even sides, and {x}x{y} has an odd one; try --size {}x{}",
            even.x,
            even.y
        );
        ensure!(
            self.container != Container::Mp4 || !self.transparent,
            "MP4 has no transparency; .webm, .mov, .gif and .png have"
        );
        Ok(())
    }

    fn codecs(&self) -> String {
        let quality = u32::from(self.quality);
        let (pixels, rest) = match (self.container, self.transparent) {
            (Container::Mp4, _) => (
                "yuv420p",
                format!(
                    "-c:v libx264 -crf {} -c:a aac -b:a 256k -movflags +faststart -f mp4",
                    51 - quality * 43 / 100
                ),
            ),
            (Container::WebM, transparent) => (
                if transparent { "yuva420p" } else { "yuv420p" },
                format!(
                    "-c:v libvpx-vp9 -crf {} -b:v 0 -row-mt 1 -cpu-used 3 -c:a libopus -b:a 192k -f webm",
                    63 - quality * 55 / 100
                ),
            ),
            (Container::Mov, transparent) => (
                if transparent { "yuva444p10le" } else { "yuv422p10le" },
                format!(
                    "-c:v prores_ks -profile:v {} -vendor apl0 -c:a pcm_s16le -movflags +write_colr -f mov",
                    if transparent { 4 } else { (quality / 25).min(3) }
                ),
            ),
            // A GIF's palette is fitted to all frames. ffmpeg would hold them in memory for that, so they are
            // written to a lossless file first.
            (Container::Gif, transparent) => {
                return format!("-c:v ffv1 -pix_fmt {} -f nut", if transparent { "bgra" } else { "bgr0" });
            }
        };
        format!("-vf {TO_BT709},format={pixels} {BT709_TAGS} -ar 48000 {rest}")
    }
}

/// A video file that is being encoded. Dropping it before [`Self::finish`] leaves no file behind.
pub struct Video {
    /// ffmpeg is declared first, so that it is stopped before the draft's folder is removed.
    ffmpeg: Ffmpeg,
    staging: StagingFolder,
    encoding: Encoding,
    path: PathBuf,
}

impl Video {
    /// Starts ffmpeg. The music and the chapters for `frames` are taken from `demo`.
    pub fn begin(path: &Path, encoding: &Encoding, demo: &Demo, frames: Range<u64>) -> Result<Self> {
        let Encoding { size, rate, .. } = encoding;
        let is_gif = encoding.container == Container::Gif;
        if is_gif && rate.per_second() > 50.0 {
            eprintln!("warning: most viewers slow a GIF of more than 50 frames a second down");
        }
        let prepare = || {
            let staging = StagingFolder::of(path)?;
            let mut arguments = Arguments::default().split(&format!(
                "-f rawvideo -pix_fmt rgba -video_size {}x{} -framerate {rate} -i pipe:0",
                size.x, size.y
            ));
            if let Some(music) = demo.music.as_ref().filter(|_| !is_gif) {
                let file = staging.folder().join("music");
                write_music(&file, music, rate.time(frames.start)..rate.time(frames.end))?;
                arguments = arguments.split(&format!("-f s16le -ar {} -ac 2 -i", music.rate)).file(&file);
            }
            if let Some(chapters) = chapters(&demo.timeline, *rate, frames).filter(|_| !is_gif) {
                let file = staging.folder().join("chapters");
                fs::write(&file, chapters)?;
                arguments = arguments.split("-f ffmetadata -i").file(&file);
            }
            anyhow::Ok((staging, arguments.split(&encoding.codecs())))
        };
        let (staging, arguments) = prepare().with_context(|| format!("cannot write {}", path.display()))?;
        let arguments = if is_gif {
            arguments.file(&staging.folder().join("frames"))
        } else {
            arguments.verbatim(&encoding.options).file(&staging.folder().join(OUTPUT))
        };
        Ok(Self { ffmpeg: Ffmpeg::start(arguments)?, staging, encoding: encoding.clone(), path: path.into() })
    }

    pub fn write(&mut self, pixels: &[u8]) -> Result<()> {
        self.ffmpeg.write(pixels).with_context(|| format!("cannot write {}", self.path.display()))
    }

    pub fn finish(mut self) -> Result<()> {
        let encoded = self.ffmpeg.finish().and_then(|()| {
            if self.encoding.container == Container::Gif { self.fit_palette() } else { Ok(()) }
        });
        encoded
            .and_then(|()| self.staging.publish(OUTPUT))
            .with_context(|| format!("cannot write {}", self.path.display()))
    }

    fn fit_palette(&self) -> Result<()> {
        let [frames, palette, output] =
            ["frames", "palette", OUTPUT].map(|name| self.staging.folder().join(name));
        let colors = (u32::from(self.encoding.quality) * 256 / 80).clamp(4, 256);
        let input = || Arguments::default().split("-i").file(&frames);
        Ffmpeg::start(
            input().split(&format!("-vf palettegen=max_colors={colors} -c:v png -f nut")).file(&palette),
        )?
        .finish()?;
        let dithered =
            input().split("-i").file(&palette).split("-lavfi paletteuse=dither=bayer:bayer_scale=4 -f gif");
        Ffmpeg::start(dithered.verbatim(&self.encoding.options).file(&output))?.finish()
    }
}

/// Writes raw 16-bit stereo that is exactly as long as the video, padded with silence where the music is
/// shorter.
fn write_music(path: &Path, music: &Music, seconds: Range<f64>) -> Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    for index in music.frame_at(seconds.start)..music.frame_at(seconds.end) {
        out.write_all(music.frame(index).map(i16::to_le_bytes).as_flattened())?;
    }
    Ok(out.flush()?)
}

/// Splits the frames at the demo's stops, into one range for each slide.
pub fn slides(timeline: &Timeline, rate: FrameRate, frames: Range<u64>) -> Vec<Range<u64>> {
    let stops =
        timeline.stops.iter().map(|&stop| rate.first_frame_from(stop).clamp(frames.start, frames.end));
    let edges: Vec<u64> = [frames.start].into_iter().chain(stops).chain([frames.end]).collect();
    edges.array_windows().map(|&[start, end]| start..end).filter(|slide| !slide.is_empty()).collect()
}

/// Returns a chapter for each slide in ffmpeg's metadata format, or `None` if there is only one slide.
fn chapters(timeline: &Timeline, rate: FrameRate, frames: Range<u64>) -> Option<String> {
    let slides = slides(timeline, rate, frames.clone());
    let mut text = String::from(";FFMETADATA1\n");
    for (number, slide) in (1..).zip(&slides) {
        let title = timeline
            .shot_at(rate.time(slide.start))
            .map_or(format!("Slide {number}"), |shot| shot.name.clone());
        // ffmpeg reads a backslash at the end of a line as an escape, even if that backslash is itself
        // escaped.
        let title: String = title
            .trim_end_matches('\\')
            .chars()
            .flat_map(|letter| {
                "=;#\\".contains(letter).then_some('\\').into_iter().chain([if letter.is_control() {
                    ' '
                } else {
                    letter
                }])
            })
            .collect();
        let [start, end] =
            [slide.start, slide.end].map(|frame| (rate.time(frame - frames.start) * 1e3).round());
        write!(text, "[CHAPTER]\nTIMEBASE=1/1000\nSTART={start}\nEND={end}\ntitle={title}\n").ok()?;
    }
    (slides.len() > 1).then_some(text)
}
