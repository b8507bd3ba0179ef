//! The report as one self-contained HTML page.

use std::io::Write;

use anyhow::Result;
use base64::{Engine, prelude::BASE64_STANDARD};

use super::{
    report::{Report, Run},
    summary::Summary,
    timing::Frame,
};
use crate::export;

const STYLE: &str = include_str!("report.css");
/// The width and height of a plot, in SVG units.
const PLOT_SIZE: [f64; 2] = [640.0, 160.0];

pub fn write_html(out: &mut dyn Write, report: &Report) -> Result<()> {
    writeln!(
        out,
        "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n<meta name=viewport content='width=device-width'>"
    )?;
    writeln!(out, "<title>voxreel: {}</title>\n<style>\n{STYLE}</style>", escape(&report.input))?;
    writeln!(out, "<h1>Score: {}</h1>\n{}", report.figures.score, fields(&report.conditions()))?;
    report.runs.iter().try_for_each(|run| section(out, run))?;
    Ok(writeln!(
        out,
        "<footer>voxreel {}. A point is a thousand pixels a second.</footer>\n</html>",
        report.voxreel
    )?)
}

fn section(out: &mut dyn Write, run: &Run) -> Result<()> {
    let mut png = Vec::new();
    export::png::write(&mut png, run.thumbnail.size, run.thumbnail.pixels.as_flattened(), &[])?;
    writeln!(out, "<section>\n<h2>{}</h2>", escape(&run.title()))?;
    writeln!(
        out,
        "<img alt='The middle of the scene' src='data:image/png;base64,{}'>\n{}",
        BASE64_STANDARD.encode(png),
        fields(&run.facts())
    )?;
    writeln!(
        out,
        "{}\n<table>\n<tr><th>ms{}",
        plot(run),
        Summary::TITLES.map(|title| format!("<th>{title}")).concat()
    )?;
    for (name, summary) in run.times() {
        writeln!(out, "<tr><th>{name}{}", summary.columns().map(|ms| format!("<td>{ms:.3}")).concat())?;
    }
    Ok(writeln!(out, "</table>\n</section>")?)
}

fn plot(run: &Run) -> String {
    let [width, height] = PLOT_SIZE;
    let top = 1.15 * run.figures.frame_ms.max.max(run.figures.gpu_ms.max);
    let line = |row: u32, name: &str, ms: fn(&Frame) -> f64| {
        let x = |edge: usize| width * edge as f64 / run.frames.len() as f64;
        let steps = run.frames.iter().enumerate().map(|(index, frame)| {
            format!("{0:.1},{2:.1} {1:.1},{2:.1} ", x(index), x(index + 1), height * (1.0 - ms(frame) / top))
        });
        format!(
            "<g class={name}><polyline points='{}'/><text x={} y=14>{name}</text></g>",
            steps.collect::<String>(),
            width - f64::from(50 * row)
        )
    };
    let lines = [
        line(1, "CPU", |frame| frame.cpu_ms),
        line(2, "GPU", |frame| frame.gpu_ms.unwrap_or(frame.frame_ms)),
        line(3, "frame", |frame| frame.frame_ms),
    ];
    format!(
        "<svg viewBox='0 0 {width} {height}' role=img aria-label='The time of each frame'><text x=6 y=14>0 to {top:.2} ms, frame by frame</text>{}</svg>",
        lines.concat()
    )
}

fn fields(fields: &[(&str, String)]) -> String {
    format!(
        "<dl>{}</dl>",
        fields
            .iter()
            .map(|(label, value)| format!("<dt>{label}<dd>{}", escape(value)))
            .collect::<Vec<_>>()
            .concat()
    )
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}
