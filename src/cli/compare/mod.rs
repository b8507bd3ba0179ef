//! `voxreel compare`.

mod mesh;
mod voxels;

use std::{path::PathBuf, time::Instant};

use anyhow::{Context, Result};
use clap::Args;
use indicatif::HumanCount;
use serde_json::{Value, json};

use super::{load_flags::LoadFlags, print};
use crate::{
    asset::{Asset, AssetData, Kind},
    codec::{Layout, Packed, sdf::Field},
    files,
    import::paint,
};

#[derive(Args)]
pub struct Compare {
    /// A file, or a numbered sequence as a folder or a pattern
    asset: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: LoadFlags,
}

/// The results of a comparison: as JSON, and as lines of text.
type Findings = (Value, Vec<String>);

impl Compare {
    pub fn run(self) -> Result<()> {
        let (json, lines) = self.findings()?;
        if self.json { print(json) } else { print(lines.join("\n")) }
    }

    fn findings(&self) -> Result<Findings> {
        let options = self.flags.options();
        let extension = files::extension(&self.asset);
        if options.kind == Some(Kind::Mesh) && crate::import::mesh::EXTENSIONS.contains(&extension.as_str()) {
            let source = Asset::source_mesh(&self.asset, &options)?;
            return mesh::compare(&paint::bake(&source, options.resolution)?, Some(&source));
        }
        let started = Instant::now();
        let asset = Asset::load_with(std::slice::from_ref(&self.asset), &options)?;
        match &asset.data {
            AssetData::Voxels(sequence) => {
                voxels::compare(sequence, started.elapsed().as_secs_f64() * 1e3).context(asset.name.clone())
            }
            AssetData::Field(sdf) => Ok(field(sdf)),
            AssetData::Layers(_) => layers(&asset),
            AssetData::Mesh(painted) => mesh::compare(&painted.mesh, None),
        }
    }
}

/// One line of a table.
fn row(label: &dyn ToString, cells: &[String]) -> String {
    cells.iter().fold(format!("{:12}", label.to_string()), |row, cell| format!("{row}{cell:>17}"))
}

fn field(field: &Field) -> Findings {
    let trials = field.trials();
    let mut lines = vec![
        "The mean error near the surface, in cells\n".into(),
        row(&"Bits", &["on the curve".into(), "against the mip".into()]),
    ];
    lines.extend(trials.iter().map(|trial| {
        row(&trial.bits, &[trial.on_the_curve, trial.against_the_mip].map(|error| format!("{error:.4}")))
    }));
    if trials.is_empty() {
        lines = vec![format!(
            "It has {} bits, and fewer are only tried against 8. `voxreel info` has its stages.",
            field.quantizer.bits
        )];
    }
    (json!({ "stages": field.stages(), "trials": trials }), lines)
}

fn layers(asset: &Asset) -> Result<Findings> {
    let sizes = [
        ("quadstack", Some(asset.gpu_bytes()?)),
        ("grid", asset.data.pack(Layout::Grid, Packed::MAX_BYTES).ok().map(|packed| packed.bytes())),
    ];
    let line = |(name, bytes): &(&str, Option<u64>)| {
        row(name, &[bytes.map_or("does not fit".into(), |bytes| HumanCount(bytes).to_string())])
    };
    let layouts: Value = sizes.iter().map(|(name, bytes)| (*name, json!({ "gpu_bytes": bytes }))).collect();
    Ok((
        json!({ "layouts": layouts }),
        [row(&"Memory", &["GPU bytes".into()])].into_iter().chain(sizes.iter().map(line)).collect(),
    ))
}
