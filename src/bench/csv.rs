//! The report as CSV, with a row for each timed frame.

use std::io::Write;

use anyhow::Result;
use indexmap::IndexSet;

use super::report::Report;

pub fn write_csv(out: &mut dyn Write, report: &Report) -> Result<()> {
    let passes: IndexSet<&str> =
        report.runs.iter().flat_map(|run| run.figures.passes.keys().copied()).collect();
    let titles: Vec<String> = passes.iter().map(|name| format!(",{name}_ms")).collect();
    writeln!(out, "scene,layout,device,frame,time,frame_ms,gpu_ms,cpu_ms,rays,steps{}", titles.concat())?;
    for run in &report.runs {
        for (number, frame) in run.frames.iter().enumerate() {
            write!(
                out,
                "{},{},{},{number}",
                escape(&run.name),
                run.settings.layout,
                escape(&report.device.name)
            )?;
            write!(
                out,
                ",{:.4},{:.4},{:.4},{:.4}",
                frame.time,
                frame.frame_ms,
                frame.gpu_ms.unwrap_or(frame.frame_ms),
                frame.cpu_ms
            )?;
            let times: Vec<String> =
                passes.iter().map(|name| format!(",{:.4}", frame.passes.get(name).unwrap_or(&0.0))).collect();
            writeln!(out, ",{},{}{}", frame.rays, frame.steps, times.concat())?;
        }
    }
    Ok(())
}

/// Quotes a cell. A spreadsheet would run text that begins like a formula, so that gets a leading apostrophe.
fn escape(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(char::is_control) {
        "'"
    } else {
        ""
    };
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}
