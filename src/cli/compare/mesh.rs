//! `compare` for painted meshes: compression ratio against PSNR at each quality, as the Mesh Colors thesis plots it.
//! The baseline is JPEG on the source's textures.

use anyhow::Result;
use serde_json::json;

use super::{Findings, row};
use crate::{
    bitmap::Bitmap,
    codec::mesh_colors::{Chroma, Coding, MeshColors, Mips, RateDistortion, gain, jpeg},
    geometry::{Mesh, PaintedMesh},
    progress,
};

const QUALITIES: [u8; 8] = [10, 30, 50, 70, 80, 90, 95, 99];
const CODINGS: [(&str, Mips, Chroma); 3] = [
    ("differences", Mips::Differences, Chroma::Full),
    ("half_chroma", Mips::Differences, Chroma::Half),
    ("separate", Mips::Separate, Chroma::Full),
];

pub fn compare(baked: &PaintedMesh, source: Option<&Mesh>) -> Result<Findings> {
    let bar = progress::bar("Comparing", (CODINGS.len() + 1) * QUALITIES.len());
    let curve = |outcome: &dyn Fn(u8) -> Result<RateDistortion>| {
        QUALITIES.into_iter().inspect(|_| bar.inc(1)).map(outcome).collect::<Result<Vec<_>>>()
    };
    let mut curves = Vec::new();
    for (name, mips, chroma) in CODINGS {
        curves.push((
            name,
            curve(&|quality| MeshColors::measure_coding(baked, Coding { quality, chroma, mips }))?,
        ));
    }
    let mut textures: Vec<&Bitmap> = source
        .iter()
        .flat_map(|mesh| &mesh.materials)
        .filter_map(|material| Some(&*material.texture.as_ref()?.bitmap))
        .collect();
    textures.sort_by_key(|&texture| std::ptr::from_ref(texture));
    textures.dedup_by_key(|texture| std::ptr::from_ref(*texture));
    if !textures.is_empty() {
        curves.push(("jpeg", curve(&|quality| jpeg(&textures, quality))?));
    }

    let (mut lines, gain) = (Vec::new(), gain(&curves[0].1, &curves[2].1));
    for (name, outcomes) in &curves {
        lines.push(row(name, &["ratio", "Y', dB", "Cb, dB", "Cr, dB"].map(String::from)));
        let cells = |RateDistortion { ratio, psnr }: &RateDistortion| {
            [*ratio as f32, psnr.y, psnr.cb, psnr.cr].map(|value| format!("{value:.2}"))
        };
        lines.extend(
            QUALITIES
                .iter()
                .zip(outcomes)
                .map(|(quality, outcome)| row(&format!("quality {quality}"), &cells(outcome)))
                .chain([String::new()]),
        );
    }
    lines.extend(gain.map(|gain| {
        format!(
            "At equal Y' PSNR, differences make the ratio {:.0}% higher than separate levels do.",
            100.0 * gain
        )
    }));
    lines.extend(source.is_none().then(|| {
        "These start from decoded colours. For JPEG beside them, compare the source with --as mesh.".into()
    }));
    let curves: serde_json::Value = curves.iter().map(|(name, outcomes)| (*name, json!(outcomes))).collect();
    Ok((json!({ "qualities": QUALITIES, "curves": curves, "gain": gain }), lines))
}
