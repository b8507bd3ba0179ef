//! `voxreel info`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use indicatif::{HumanBytes, HumanCount};
use serde::Serialize;

use super::{print, print_fields};
use crate::{asset::Asset, codec::hyper::Colors};

#[derive(Args)]
pub struct Info {
    /// A file, or a numbered sequence as a folder or a pattern
    asset: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Facts {
    kind: &'static str,
    frames: usize,
    fps: f64,
    size: [u32; 3],
    voxels: Vec<u64>,
    /// "exact" or "dxt1".
    colors: &'static str,
    materials: usize,
    gpu_bytes: u64,
    file_bytes: u64,
}

impl Info {
    pub fn run(self) -> Result<()> {
        let Asset { tree, fps, file_bytes, .. } = Asset::load(&self.asset)?;
        let facts = Facts {
            kind: "voxels",
            frames: tree.frames().len(),
            fps,
            size: tree.bounds().size().into(),
            voxels: tree.frames().iter().map(|frame| frame.voxels).collect(),
            colors: if matches!(tree.colors(), Colors::Exact(_)) { "exact" } else { "dxt1" },
            materials: tree.materials().len(),
            gpu_bytes: tree.gpu_bytes()?,
            file_bytes,
        };
        if self.json {
            return print(serde_json::to_string(&facts)?);
        }
        let (total, [x, y, z]) = (facts.voxels.iter().sum::<u64>(), facts.size);
        print_fields(&[
            ("Kind", facts.kind.into()),
            ("Size", format!("{x} x {y} x {z}")),
            ("Frames", format!("{}, at {fps} a second", facts.frames)),
            (
                "Voxels",
                format!("{} in the first frame, {} in all", HumanCount(facts.voxels[0]), HumanCount(total)),
            ),
            ("Colours", format!("{}, in a table of {}", facts.colors, tree.colors().len())),
            ("Materials", facts.materials.to_string()),
            (
                "On the GPU",
                format!(
                    "{}, {:.2} bits a voxel",
                    HumanBytes(facts.gpu_bytes),
                    8.0 * facts.gpu_bytes as f64 / total as f64
                ),
            ),
            ("On disk", HumanBytes(file_bytes).to_string()),
        ])
    }
}
