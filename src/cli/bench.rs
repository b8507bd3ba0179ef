//! `voxreel bench`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use indicatif::HumanBytes;

use super::{
    print, print_fields,
    rendering::{Rendering, WINDOW_SIZE},
};
use crate::{
    bench::{self, Report, Summary},
    files,
    render::Renderer,
};

#[derive(Args)]
pub struct Bench {
    #[command(flatten)]
    rendering: Rendering,
    /// How many frames to time, spread evenly over the demo
    #[arg(long, value_name = "N", default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    frames: u32,
    /// Also write the report as JSON; - writes only that, to stdout
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
}

impl Bench {
    pub fn run(self) -> Result<()> {
        let (demo, settings) = (self.rendering.demo()?, self.rendering.settings());
        let device = self.rendering.headless_device()?;
        let mut renderer =
            Renderer::new(&device, &demo.assets, settings, self.rendering.size.unwrap_or(WINDOW_SIZE))?;
        let report = bench::run(&mut renderer, &demo, self.frames as usize, device.info().clone(), settings)?;
        let json = serde_json::to_string_pretty(&report)?;
        if self.json.as_deref() == Some(Path::new("-")) {
            return print(json);
        }
        print_report(&report)?;
        self.json.map_or(Ok(()), |path| files::write_atomically(&path, |out| Ok(writeln!(out, "{json}")?)))
    }
}

fn print_report(report: &Report) -> Result<()> {
    let times =
        |Summary { mean, p50, p95, p99, max }| format!("{mean:8.3} {p50:8.3} {p95:8.3} {p99:8.3} {max:8.3}");
    let mut fields = vec![
        (
            "Input",
            format!("{}, {} frames at {}x{}", report.input, report.frames, report.size[0], report.size[1]),
        ),
        ("Device", report.device.to_string()),
        ("Assets", format!("{} as {}", HumanBytes(report.gpu_bytes), report.settings.layout)),
        (
            "Rays",
            format!("{:.1} million a second, {:.1} steps each", report.mrays_per_s, report.steps_per_ray),
        ),
        ("ms", ["mean", "p50", "p95", "p99", "max"].map(|title| format!("{title:>8}")).join(" ")),
        ("Frame", times(report.frame_ms)),
        ("CPU", times(report.cpu_ms)),
        ("GPU", times(report.gpu_ms)),
    ];
    fields.extend(report.passes.iter().map(|(&name, &summary)| (name, times(summary))));
    print_fields(&fields)?;
    print(format_args!("Score: {}", report.score))
}
