//! `voxreel info`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use indicatif::{HumanBytes, HumanCount};
use serde_json::{Value, json};

use super::{print, print_fields, saving::gpu_size};
use crate::{
    asset::{Asset, AssetData},
    codec::{
        Packed,
        hyper::Sequence,
        mesh_colors::MeshColors,
        quadstack::{QuadStack, SizeBreakdown},
        sdf::Field,
    },
    geometry::cell_count,
};

/// A volume whose QuadStack takes more than this fraction of its raw size is reported as too noisy for the method.
const NOISY_FRACTION: f64 = 0.25;
/// The fixed cost of a QuadStack, which must not make a tiny volume count as noisy.
const OVERHEAD_BYTES: f64 = 4096.0;
const LISTED_LABELS: usize = 40;

#[derive(Args)]
pub struct Info {
    /// A file, or a numbered sequence as a folder or a pattern
    asset: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// The statistics that are special to one kind of asset: as JSON, and as labelled lines of text.
type Facts = (Value, Vec<(&'static str, String)>);

impl Info {
    pub fn run(self) -> Result<()> {
        let asset = Asset::load(&self.asset)?;
        asset.verify()?;
        let data = &asset.data;
        let (gpu_bytes, (kind_json, lines)) = match data {
            AssetData::Voxels(sequence) => {
                asset.gpu_bytes().map(|bytes| (bytes, voxels(sequence, asset.fps, bytes)))?
            }
            AssetData::Field(sdf) => (asset.gpu_bytes()?, field(sdf)),
            AssetData::Layers(stack) => {
                let (packed, parts) = stack.pack_and_count(Packed::MAX_BYTES).context(asset.name.clone())?;
                (packed.bytes(), layers(stack, packed.bytes(), parts))
            }
            AssetData::Mesh(painted) => (asset.gpu_bytes()?, mesh(painted)),
        };
        let size @ [x, y, z] = data.dimensions().to_array();
        if self.json {
            let size = if matches!(data, AssetData::Mesh(_)) {
                json!(size)
            } else {
                json!(size.map(|side| side as u32))
            };
            let mut all = json!({
                "kind": data.kind(), "frames": data.frame_count(), "fps": asset.fps, "size": size, "box": asset.placement.size.to_array(),
                "materials": data.materials().len(), "gpu_bytes": gpu_bytes, "file_bytes": asset.file_bytes,
            });
            if let Value::Object(fields) = kind_json {
                for (name, value) in fields {
                    all[name] = value;
                }
            }
            return print(all);
        }
        let opening = [("Kind", data.kind().to_string()), ("Size", format!("{x} x {y} x {z}"))];
        let closing = [
            ("On the GPU", gpu_size(&asset, gpu_bytes)),
            ("On disk", HumanBytes(asset.file_bytes).to_string()),
        ];
        print_fields(&[&opening[..], &lines, &closing].concat())
    }
}

fn voxels(sequence: &Sequence, fps: f64, gpu_bytes: u64) -> Facts {
    let counts: Vec<u64> = sequence.frames().iter().map(|frame| frame.voxels).collect();
    let total: u64 = counts.iter().sum();
    let colors = if sequence.has_dxt1() { "dxt1" } else { "exact" };
    let lines = vec![
        ("Frames", format!("{}, at {fps} a second", counts.len())),
        ("Voxels", format!("{} in the first frame, {} in all", HumanCount(counts[0]), HumanCount(total))),
        ("Chunks", sequence.chunk_count().to_string()),
        ("Colours", colors.into()),
        ("Materials", sequence.materials().len().to_string()),
        ("Bits a voxel", format!("{:.2}", 8.0 * gpu_bytes as f64 / total as f64)),
    ];
    (
        json!({ "voxels": counts, "colors": colors, "chunks": sequence.chunk_count(), "gpu_bytes_estimated": sequence.is_size_estimated() }),
        lines,
    )
}

fn field(field: &Field) -> Facts {
    let Field { lattice, quantizer, error: [mean, p99], .. } = field;
    let stages = field.stages();
    let bytes = |bytes| HumanBytes(bytes).to_string();
    let lines = vec![
        ("Cell size", (lattice.cell_size as f32).to_string()),
        ("Band", format!("{} cells, in {} bits", quantizer.band, quantizer.bits)),
        ("Error", format!("{mean:.3} cells on average, {p99:.3} at the 99th percentile")),
        ("As floats", bytes(stages.floats)),
        ("On the curve", bytes(stages.quantised)),
        ("Blocks and mip", bytes(stages.blocks)),
        ("Merged", bytes(stages.merged)),
        ("With flips", bytes(stages.flipped)),
        ("Palette packed", bytes(stages.packed)),
    ];
    let facts = json!({
        "cell_size": lattice.cell_size, "origin": lattice.origin.to_array(), "band": quantizer.band, "bits": quantizer.bits,
        "error": { "mean": mean, "p99": p99 }, "stages": stages,
    });
    (facts, lines)
}

fn layers(stack: &QuadStack, gpu_bytes: u64, parts: SizeBreakdown) -> Facts {
    let labels: Vec<u16> = stack.styles.iter().map(|style| style.0).collect();
    let raw = cell_count(stack.size()) as u64 * if labels.len() > 256 { 2 } else { 1 };
    // Uncompressed stacks take a 32-bit word for each run, and one for the start of each column.
    let plain = 4 * (stack.runs + cell_count(stack.size().with_z(1)) as u64);
    let axis = ["x", "y", "z"][stack.axis];
    let against_raw =
        |bytes: u64| format!("{}, {:.1}% of raw", HumanBytes(bytes), 100.0 * bytes as f64 / raw as f64);
    let listed: Vec<String> = labels.iter().take(LISTED_LABELS).map(u16::to_string).collect();
    let is_noisy = gpu_bytes as f64 > NOISY_FRACTION * raw as f64 + OVERHEAD_BYTES;
    let mut lines = vec![
        (
            "Labels",
            format!(
                "{}: {}{}",
                labels.len(),
                listed.join(" "),
                if labels.len() > LISTED_LABELS { " ..." } else { "" }
            ),
        ),
        ("Stacks", format!("along {axis}, with {} runs", HumanCount(stack.runs))),
        ("Raw", HumanBytes(raw).to_string()),
        ("Plain stacks", against_raw(plain)),
        ("QuadStack", against_raw(gpu_bytes)),
        ("  Attributes", HumanBytes(parts.attributes).to_string()),
        (
            "  Heightfields",
            format!("{}, from {}", HumanBytes(parts.heightfields), HumanBytes(parts.raw_heightfields)),
        ),
        ("  Mipmaps", HumanBytes(parts.mipmaps).to_string()),
    ];
    lines.extend(is_noisy.then(|| {
        (
            "Note",
            "it is too noisy for this method, which needs layers that carry on from column to column".into(),
        )
    }));
    let facts = json!({
        "labels": labels, "stack_axis": axis, "runs": stack.runs, "raw_bytes": raw, "plain_stack_bytes": plain, "breakdown": parts, "noisy": is_noisy,
    });
    (facts, lines)
}

fn mesh(painted: &MeshColors) -> Facts {
    let MeshColors { mesh, coding, psnr, .. } = painted;
    let raw = painted.raw_color_bytes();
    let coded = painted.coded_color_bytes();
    let triangles = mesh.surface.triangles.len();
    let resolutions = mesh.layout.faces.iter().map(|face| 1u32 << face.rank);
    let resolutions = [resolutions.clone().min(), resolutions.max()].map(Option::unwrap_or_default);
    let lines = vec![
        ("Triangles", HumanCount(triangles as u64).to_string()),
        ("Resolution", format!("{} to {}, in {} levels", resolutions[0], resolutions[1], mesh.levels.len())),
        ("Raw colours", HumanBytes(raw as u64).to_string()),
        (
            "Coded",
            format!(
                "{}, {:.2} times smaller, at quality {}",
                HumanBytes(coded as u64),
                raw as f64 / coded as f64,
                coding.quality
            ),
        ),
        ("PSNR", format!("Y' {:.2}, Cb {:.2} and Cr {:.2} dB", psnr.y, psnr.cb, psnr.cr)),
    ];
    let facts = json!({
        "triangles": triangles, "resolutions": resolutions, "coding": coding, "raw_color_bytes": raw, "coded_color_bytes": coded, "psnr": psnr,
    });
    (facts, lines)
}
