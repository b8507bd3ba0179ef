//! `compare` for voxels: each layout's memory and nodes, and DXT1's quality, as the Hyper Octree thesis tabulates them.

use anyhow::Result;
use indicatif::HumanCount;
use serde::Serialize;

use super::{Findings, row};
use crate::{
    codec::{Comparison, Layout, hyper::Sequence},
    progress,
};

#[derive(Serialize)]
struct Report {
    frames: usize,
    voxels: u64,
    /// The time taken to read the file and, unless it is a `.reel`, to build the tree.
    load_ms: f64,
    #[serde(flatten)]
    comparison: Comparison,
}

pub fn compare(sequence: &Sequence, load_ms: f64) -> Result<Findings> {
    let bar = progress::bar("Comparing", Comparison::STEPS);
    let report = Report {
        frames: sequence.frames().len(),
        voxels: sequence.frames().iter().map(|frame| frame.voxels).sum(),
        load_ms,
        comparison: Comparison::of(sequence, || bar.inc(1))?,
    };
    Ok((serde_json::to_value(&report)?, tables(&report)))
}

fn tables(Report { frames, voxels, load_ms, comparison }: &Report) -> Vec<String> {
    let Comparison { layouts, psnr, order, blocks, hyper_dxt1 } = comparison;
    let count = |number| HumanCount(number).to_string();
    let titles = |titles: [&str; 3]| titles.map(String::from);
    let hyper = layouts[&Layout::Hyper].gpu_bytes.unwrap_or(1) as f64;
    let memory = |bytes: u64, ms: Option<f64>| {
        [count(bytes), format!("{:.2}", bytes as f64 / hyper), ms.map_or("-".into(), |ms| format!("{ms:.1}"))]
    };

    let mut lines =
        vec![format!("{} voxels in {frames} frames, loaded in {load_ms:.1} ms\n", count(*voxels))];
    lines.push(row(&"Memory", &titles(["GPU bytes", "times hyper", "build ms"])));
    lines.extend(layouts.iter().map(|(layout, measure)| match measure.gpu_bytes {
        Some(bytes) => row(layout, &memory(bytes, measure.build_ms)),
        None => {
            format!("{:12}does not fit: {}", layout.to_string(), measure.error.as_deref().unwrap_or_default())
        }
    }));
    lines.push(row(&"hyper, DXT1", &memory(hyper_dxt1.gpu_bytes, None)) + "\n");

    lines.push(row(&"Nodes", &titles(["first frame", "mean of the rest", "total"])));
    for (layout, nodes) in
        layouts.iter().filter_map(|(layout, measure)| Some((layout, measure.nodes.as_ref()?)))
    {
        let first = u64::from(nodes[0]);
        let total = nodes.iter().copied().map(u64::from).sum::<u64>();
        lines.push(row(
            layout,
            &[
                count(first),
                (total - first).checked_div(*frames as u64 - 1).map_or("-".into(), count),
                count(total),
            ],
        ));
    }

    lines.push(format!("\n{}", row(&"DXT1 order", &["PSNR, dB".into()])));
    lines.extend(psnr.iter().map(|(order, psnr)| row(order, &[format!("{psnr:.2}")])));
    lines.push(row(&"hyper, DXT1", &[format!("{:.2}", hyper_dxt1.psnr)]));
    lines.push(format!(
        "\nDXT1 blocks in the order {order}: {} before reduction, {} after",
        count(blocks.original),
        count(blocks.reduced as u64)
    ));
    lines
}
