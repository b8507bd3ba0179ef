//! Comparing a report with an earlier one.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Value;

use super::report::Report;
use crate::files;

/// Two reports that differ in any of these fields have not timed the same work.
const SAME_WORK: [&str; 6] = ["suite_version", "size", "frames", "view", "quality", "denoise"];
const MAX_FILE_BYTES: u64 = 64 << 20;

#[derive(Deserialize)]
pub struct Baseline {
    score: f64,
    #[serde(default)]
    runs: Vec<Run>,
    #[serde(flatten)]
    rest: serde_json::Map<String, Value>,
}

#[derive(Deserialize)]
struct Run {
    name: String,
    layout: String,
    score: f64,
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Self> {
        let parse = |bytes: Vec<u8>| {
            let mut baseline: Self = serde_json::from_str(&files::decode_text(&bytes))
                .context("it is not a report from `bench --json`")?;
            ensure!(baseline.score > 0.0, "its score is {}", baseline.score);
            // A report without this field is from a release that had no denoiser.
            baseline.rest.entry("denoise").or_insert(false.into());
            Ok(baseline)
        };
        files::read(path, MAX_FILE_BYTES).and_then(parse).with_context(|| path.display().to_string())
    }

    /// Returns the change of each run's score, and last that of the overall score, in per cent.
    pub fn changes(&self, report: &Report) -> Result<Vec<(String, f64)>> {
        let new = serde_json::to_value(report)?;
        for (field, old) in SAME_WORK.iter().filter_map(|&field| Some((field, self.rest.get(field)?))) {
            ensure!(
                *old == new[field],
                "the baseline timed other work: its {field} is {old}, not {}",
                new[field]
            );
        }
        let change = |old: f64, new: f64| 100.0 * (new / old - 1.0);
        let runs = report.runs.iter().filter(|_| report.runs.len() > 1).filter_map(|run| {
            let old = self
                .runs
                .iter()
                .find(|old| old.name == run.name && old.layout == run.settings.layout.to_string())?;
            Some((run.title(), change(old.score, run.figures.score)))
        });
        Ok(runs.chain([("the score".into(), change(self.score, report.figures.score))]).collect())
    }
}
