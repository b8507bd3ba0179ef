//! The results of a benchmark. The JSON report is these structs, serialised as they are.

use glam::UVec2;
use indexmap::IndexMap;
use indicatif::HumanBytes;
use serde::Serialize;

use super::{
    plan::Plan,
    suite,
    summary::Summary,
    timing::{Frame, Timing},
};
use crate::{
    bitmap::Bitmap,
    gpu::{AdapterInfo, PresentMode},
    render::Settings,
};

/// Repeats that differ by more than this many per cent make a run noisy.
const NOISE_THRESHOLD_PERCENT: f64 = 5.0;

#[derive(Serialize)]
pub struct Report {
    pub input: String,
    pub voxreel: &'static str,
    /// `None` unless the built-in suite ran with its own settings.
    pub suite_version: Option<u32>,
    pub device: AdapterInfo,
    /// Whether the device has GPU timestamps. Without them, `gpu_ms` is the frame's wall time.
    pub timestamps: bool,
    pub present_mode: Option<PresentMode>,
    pub size: [u32; 2],
    /// The number of frames in each run.
    pub frames: u32,
    #[serde(flatten)]
    pub settings: Settings,
    /// The figures over all runs in the first layout.
    #[serde(flatten)]
    pub figures: Figures,
    pub runs: Vec<Run>,
}

/// The results of one scene in one layout.
#[derive(Serialize)]
pub struct Run {
    pub name: String,
    #[serde(flatten)]
    pub settings: Settings,
    pub samples: u32,
    pub repeat_ms: Vec<f64>,
    #[serde(flatten)]
    pub figures: Figures,
    #[serde(skip)]
    pub frames: Vec<Frame>,
    #[serde(skip)]
    pub thumbnail: Bitmap,
}

#[derive(Serialize)]
pub struct Figures {
    /// Thousands of pixels per second. Over several runs, it is the geometric mean of their scores.
    pub score: f64,
    pub mrays_per_s: f64,
    pub steps_per_ray: f64,
    /// The most GPU memory that the assets took at once.
    pub gpu_bytes: u64,
    /// All GPU memory that is allocated.
    pub total_gpu_bytes: u64,
    /// The frame rate over the slowest 1% of the frames, and over at least one frame.
    pub low_1_percent_fps: f64,
    /// The slowest repeat's time minus the fastest's, as a percentage of the median.
    pub spread_percent: f64,
    pub frame_ms: Summary,
    pub gpu_ms: Summary,
    pub cpu_ms: Summary,
    pub passes: IndexMap<&'static str, Summary>,
}

impl Figures {
    fn of(
        frames: &[Frame],
        score: f64,
        (gpu_bytes, total_gpu_bytes): (u64, u64),
        spread_percent: f64,
    ) -> Self {
        let summary = |time: &dyn Fn(&Frame) -> f64| Summary::of(frames.iter().map(time));
        let total = |count: fn(&Frame) -> u64| frames.iter().map(count).sum::<u64>() as f64;
        let frame_ms = summary(&|frame| frame.frame_ms);
        let rays = total(|frame| frame.rays);
        let mut passes = IndexMap::new();
        for &name in frames.iter().flat_map(|frame| frame.passes.keys()) {
            passes
                .entry(name)
                .or_insert_with(|| summary(&|frame| frame.passes.get(name).copied().unwrap_or(0.0)));
        }
        Self {
            score: (score * 10.0).round() / 10.0,
            mrays_per_s: rays / frames.len() as f64 / frame_ms.mean / 1e3,
            steps_per_ray: total(|frame| frame.steps) / rays.max(1.0),
            gpu_bytes,
            total_gpu_bytes,
            low_1_percent_fps: 1e3 / Summary::slowest_percent(frames.iter().map(|frame| frame.frame_ms)),
            spread_percent,
            frame_ms,
            gpu_ms: summary(&|frame| frame.gpu_ms.unwrap_or(frame.frame_ms)),
            cpu_ms: summary(&|frame| frame.cpu_ms),
            passes,
        }
    }

    pub fn is_noisy(&self) -> bool {
        self.spread_percent > NOISE_THRESHOLD_PERCENT
    }
}

impl Run {
    pub(super) fn new(
        name: &str,
        settings: Settings,
        size: UVec2,
        Timing { frames, repeat_ms }: Timing,
        bytes: (u64, u64),
        thumbnail: Bitmap,
    ) -> Self {
        let median = repeat_ms[(repeat_ms.len() - 1) / 2];
        let spread = 100.0 * (repeat_ms[repeat_ms.len() - 1] - repeat_ms[0]) / median;
        let figures = Figures::of(&frames, f64::from(size.element_product()) / median, bytes, spread);
        Self {
            name: name.into(),
            settings,
            samples: settings.samples(),
            repeat_ms,
            figures,
            frames,
            thumbnail,
        }
    }

    pub fn title(&self) -> String {
        let look = self
            .settings
            .shading()
            .map_or(format!("{:?}", self.settings.view), |quality| format!("{quality:?}"));
        let denoised = if self.settings.denoises() { ", denoised" } else { "" };
        format!("{} ({}{denoised}, {})", self.name, look.to_lowercase(), self.settings.layout)
    }

    /// The run's main figures as labels and values, for people to read.
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        let figures = &self.figures;
        vec![
            (
                "Points",
                format!("{:.1}, at {:.1} frames a second", figures.score, 1e3 / figures.frame_ms.mean),
            ),
            (
                "1% low",
                format!(
                    "{:.1} frames a second: the mean of the slowest 1% of the frames, at least one",
                    figures.low_1_percent_fps
                ),
            ),
            (
                "Rays",
                format!(
                    "{:.1} million a second, {:.1} steps each",
                    figures.mrays_per_s, figures.steps_per_ray
                ),
            ),
            (
                "Memory",
                format!(
                    "{} of assets, {} in all",
                    HumanBytes(figures.gpu_bytes),
                    HumanBytes(figures.total_gpu_bytes)
                ),
            ),
            ("Spread", format!("{:.1}% between {} repeats", figures.spread_percent, self.repeat_ms.len())),
        ]
    }

    /// The times of the whole frame, the CPU and the GPU, and then of each pass.
    pub fn times(&self) -> impl Iterator<Item = (&'static str, Summary)> {
        let Figures { frame_ms, cpu_ms, gpu_ms, passes, .. } = &self.figures;
        [("Frame", *frame_ms), ("CPU", *cpu_ms), ("GPU", *gpu_ms)]
            .into_iter()
            .chain(passes.iter().map(|(&name, &summary)| (name, summary)))
    }
}

impl Report {
    pub(super) fn new(
        plan: &Plan,
        device: AdapterInfo,
        present_mode: Option<PresentMode>,
        runs: Vec<Run>,
    ) -> Self {
        let scored = || runs.iter().filter(|run| run.settings.layout == plan.layouts[0]);
        let frames: Vec<Frame> = scored().flat_map(|run| run.frames.clone()).collect();
        let score = (scored().map(|run| run.figures.score.ln()).sum::<f64>() / scored().count() as f64).exp();
        let most = |bytes: fn(&Figures) -> u64| scored().map(|run| bytes(&run.figures)).max().unwrap_or(0);
        let bytes = (most(|figures| figures.gpu_bytes), most(|figures| figures.total_gpu_bytes));
        Self {
            input: plan.demo.as_ref().map_or("suite".into(), |demo| demo.name.clone()),
            voxreel: env!("CARGO_PKG_VERSION"),
            suite_version: (plan.demo.is_none() && plan.is_standard()).then_some(suite::VERSION),
            device,
            timestamps: frames.iter().all(|frame| frame.gpu_ms.is_some()),
            present_mode,
            size: plan.size.into(),
            frames: plan.frames,
            settings: Settings { layout: plan.layouts[0], ..plan.settings },
            figures: Figures::of(
                &frames,
                score,
                bytes,
                scored().map(|run| run.figures.spread_percent).fold(0.0, f64::max),
            ),
            runs,
        }
    }

    /// The input, the size, the device and any warnings as labels and values, for people to read.
    pub fn conditions(&self) -> Vec<(&'static str, String)> {
        let version = self.suite_version.map_or(String::new(), |version| format!(", version {version}"));
        let shown = self
            .present_mode
            .map_or("off screen".into(), |mode| format!("in a window, present mode {mode:?}").to_lowercase());
        let caveats = [
            (
                self.device.is_software(),
                "this is a software driver: the figures are those of the CPU, not of a GPU",
            ),
            (!self.timestamps, "this device has no timestamps: its GPU time is the frame's wall time"),
            (
                self.figures.is_noisy(),
                "the repeats differ by more than 5%, so this run is noisy: close other programs, and run it again",
            ),
        ];
        let mut fields = vec![
            ("Input", format!("{}{version}", self.input)),
            ("Frames", format!("{} at {}x{}, {shown}", self.frames, self.size[0], self.size[1])),
            ("Device", self.device.to_string()),
        ];
        fields
            .extend(caveats.into_iter().filter(|caveat| caveat.0).map(|(_, text)| ("Warning", text.into())));
        fields
    }
}
