//! Holding a report against an earlier one.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Value;

use super::Report;
use crate::files;

/// Two runs that differ in any of these have not done the same work.
const SAME_WORK: [&str; 5] = ["suite_version", "size", "frames", "view", "quality"];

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
            let baseline: Self = serde_json::from_str(&files::decode_text(&bytes))
                .context("it is not a report from `bench --json`")?;
            ensure!(baseline.score > 0.0, "its score is {}", baseline.score);
            Ok(baseline)
        };
        files::read(path, 64 << 20).and_then(parse).with_context(|| path.display().to_string())
    }

    /// The change of each run's score and then of the whole, in per cent.
    pub fn changes(&self, report: &Report) -> Result<Vec<(String, f64)>> {
        let now = serde_json::to_value(report)?;
        for (field, then) in SAME_WORK.iter().filter_map(|&field| Some((field, self.rest.get(field)?))) {
            ensure!(
                *then == now[field],
                "the baseline timed other work: its {field} is {then}, not {}",
                now[field]
            );
        }
        let change = |then: f64, now: f64| 100.0 * (now / then - 1.0);
        let runs = report.runs.iter().filter(|_| report.runs.len() > 1).filter_map(|run| {
            let then = self
                .runs
                .iter()
                .find(|then| then.name == run.name && then.layout == run.settings.layout.to_string())?;
            Some((run.title(), change(then.score, run.figures.score)))
        });
        Ok(runs.chain([("the score".into(), change(self.score, report.figures.score))]).collect())
    }
}
