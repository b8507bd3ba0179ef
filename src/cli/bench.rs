//! `voxreel bench`.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
    sync::mpsc::TryRecvError,
};

use anyhow::{Result, ensure};
use clap::Args;
use winit::{dpi::PhysicalSize, window::Window};

use super::{
    print, print_fields,
    render_flags::{RenderFlags, WINDOW_SIZE},
    values,
};
use crate::{
    bench::{self, Baseline, Display, Plan, Report, Summary},
    choice::Choice,
    codec::Layout,
    files,
    gpu::{PresentMode, Swapchain},
    window::{self, Screen},
};

#[derive(Args)]
#[command(mut_arg("input", |input| input.help("A script or an asset [default: the bundled script, or the built-in suite]")))]
pub struct Bench {
    #[command(flatten)]
    flags: RenderFlags,
    /// How many frames to time, spread evenly over the demo [default: 60, and 16 for each scene of the suite]
    #[arg(long, value_name = "N", value_parser = values::whole(1..=1_000_000))]
    frames: Option<u32>,
    /// How often to time them; the median repeat is reported [default: for two seconds, and at least twice]
    #[arg(long, value_name = "N", value_parser = values::whole(1..=1000))]
    repeats: Option<u32>,
    /// Time several layouts, or all if none is named; the first is scored
    #[arg(long, value_name = "A,B", value_parser = values::choice::<Layout>(), num_args = 0..=1, value_delimiter = ',', conflicts_with = "layout")]
    layouts: Option<Vec<Layout>>,
    /// Show the frames in a window
    #[arg(long)]
    window: bool,
    /// How the window shows them; one that is not offered falls back to fifo
    #[arg(long, value_parser = values::choice::<PresentMode>(), default_value = "immediate", ignore_case = true, requires = "window")]
    present_mode: PresentMode,
    /// Write the report as JSON; - writes only that, to stdout
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write a row for each frame
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write a page with plots and thumbnails
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Compare with an earlier --json, and fail if the score has fallen past the threshold
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// The fall that fails, in per cent
    #[arg(long, value_name = "PERCENT", default_value = "10", value_parser = values::within(0.0..=100.0), requires = "baseline")]
    threshold: f64,
}

/// Writes a report in one file format.
type Format = fn(&mut dyn Write, &Report) -> Result<()>;

impl Bench {
    pub fn run(self) -> Result<()> {
        let baseline = self.baseline.as_deref().map(Baseline::read).transpose()?;
        let json: Format = |out, report| Ok(writeln!(out, "{}", serde_json::to_string_pretty(report)?)?);
        let outputs = [(&self.json, json), (&self.csv, bench::write_csv), (&self.html, bench::write_html)];
        let outputs = outputs.into_iter().filter_map(|(path, format)| Some((path.as_deref()?, format)));
        let (piped, saved): (Vec<_>, Vec<_>) = outputs.partition(|output| output.0 == Path::new("-"));
        saved.iter().try_for_each(|(path, _)| files::check_writable(path))?;

        let report = self.measure()?;
        saved
            .iter()
            .try_for_each(|(path, format)| files::write_atomically(path, |out| format(out, &report)))?;
        piped.iter().try_for_each(|(_, format)| format(&mut io::stdout(), &report))?;
        let changes = baseline.map_or(Ok(Vec::new()), |baseline| baseline.changes(&report));
        if piped.is_empty() {
            print_report(&report, changes.as_deref().unwrap_or_default())?;
        }
        let fall = -changes?.last().map_or(0.0, |(_, overall)| *overall);
        ensure!(
            fall <= self.threshold,
            "the score is {fall:.1}% below the baseline's, past the threshold of {}%",
            self.threshold
        );
        Ok(())
    }

    fn measure(&self) -> Result<Report> {
        let flags = self.flags.clone();
        let settings = self.flags.settings()?;
        let mode = self.present_mode;
        let has_demo = flags.source.input.is_some() || files::Bundle::is_appended();
        let plan = Plan {
            demo: has_demo.then(|| flags.source.open()).transpose()?,
            settings,
            quality: flags.quality(),
            layouts: match self.layouts.as_deref() {
                None => vec![settings.layout],
                Some([]) => Layout::ALL.into(),
                Some(layouts) => layouts.into(),
            },
            size: flags.size.unwrap_or(WINDOW_SIZE),
            frames: self.frames.unwrap_or(if has_demo { 60 } else { 16 }),
            repeats: self.repeats,
        };
        if !self.window {
            return bench::run(&flags.headless_device()?, &plan, None);
        }
        let attributes = Window::default_attributes()
            .with_title("voxreel: benchmark")
            .with_inner_size(PhysicalSize::new(plan.size.x, plan.size.y));
        window::run(attributes, flags.validate, 1, move |Screen { events, instance, surface, .. }| {
            let device = flags.device(&instance, Some(&surface))?;
            // The events are drained and ignored. Their channel closes when the window does.
            let is_open = &|| {
                ensure!(
                    std::iter::repeat_with(|| events.try_recv()).find_map(Result::err)
                        == Some(TryRecvError::Empty),
                    "the window was closed"
                );
                Ok(())
            };
            bench::run(
                &device,
                &plan,
                Some(Display { swapchain: Swapchain::new(&device, surface, mode)?, is_open }),
            )
        })
    }
}

fn print_report(report: &Report, changes: &[(String, f64)]) -> Result<()> {
    print_fields(&report.conditions())?;
    for run in &report.runs {
        print(format_args!("\n{}", run.title()))?;
        let mut fields = run.facts();
        fields.push(("ms", Summary::TITLES.map(|title| format!("{title:>10}")).concat()));
        fields.extend(
            run.times()
                .map(|(name, summary)| (name, summary.columns().map(|ms| format!("{ms:10.3}")).concat())),
        );
        print_fields(&fields)?;
    }
    print("")?;
    changes.iter().try_for_each(|(name, change)| {
        print(format_args!("Change from the baseline: {change:+.1}% in {name}"))
    })?;
    print(format_args!("Score: {}", report.figures.score))
}
