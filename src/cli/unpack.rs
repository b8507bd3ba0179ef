//! `voxreel unpack`.

use std::{io::Write, path::PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;

use super::{saving, values};
use crate::{
    asset::{Asset, AssetData},
    export, files,
    geometry::{CellBox, cells_of},
};

#[derive(Args)]
pub struct Unpack {
    /// A file, or a numbered sequence as a folder or a pattern
    asset: PathBuf,
    /// .csv or .vox for voxels; .npy for a distance field or layers; .ply for a painted mesh or one layer
    #[arg(short, long, value_name = "OUT", value_parser = values::file_of(&["csv", "vox", "npy", "ply"]))]
    output: PathBuf,
    /// The frame to write, counted from 0 [default: 0 for .csv, all for .vox]
    #[arg(long, value_name = "N")]
    frame: Option<usize>,
    /// The label whose cells a .ply file encloses
    #[arg(long, value_name = "LABEL")]
    layer: Option<u16>,
}

impl Unpack {
    pub fn run(self) -> Result<()> {
        let asset = Asset::load(&self.asset)?;
        let format = files::extension(&self.output);
        let name = &asset.name;
        let frame = self.frame.unwrap_or(0);
        let last = asset.data.frame_count() - 1;
        ensure!(frame <= last, "{name}: there is no frame {frame}; the last is {last}");
        let save =
            |write: &dyn Fn(&mut dyn Write) -> Result<()>| files::write_atomically(&self.output, write);
        match (&asset.data, format.as_str(), self.layer) {
            (AssetData::Layers(stack), "ply", label) => {
                let known = stack.styles.iter().find(|style| Some(style.0) == label);
                let (label, style) = known.with_context(|| {
                    format!("{name}: name one of its labels with --layer; `voxreel info` lists them")
                })?;
                let surface =
                    export::layer::surface(stack, *label, asset.placement.to_object).context(name.clone())?;
                save(&|out| export::ply::write(out, &surface, |_| style.color))
            }
            (.., Some(_)) => bail!("{name}: --layer is for writing layers as .ply"),
            (AssetData::Voxels(_), "vox", _) => {
                saving::vox(&asset, frame..self.frame.unwrap_or(last) + 1, &self.output)
            }
            (AssetData::Voxels(sequence), "csv", _) => {
                save(&|out| export::csv::write(out, sequence, frame).context(name.clone()))
            }
            (AssetData::Field(field), "npy", _) => {
                let decode = |cells: CellBox| {
                    cells_of(cells.size()).map(|offset| field.sample(cells.min + offset)).collect()
                };
                save(&|out| export::npy::write(out, field.lattice.size, decode))
            }
            (AssetData::Layers(stack), "npy", _) => {
                save(&|out| export::npy::write(out, stack.source_size(), |cells| stack.labels(cells)))
            }
            (AssetData::Mesh(painted), "ply", _) => {
                let (surface, colors) = export::samples::surface(&painted.mesh);
                save(&|out| export::ply::write(out, &surface, |vertex| colors[vertex]))
            }
            (data, ..) => {
                bail!("{name}: its kind is {}, which cannot be written as .{format}; see --help", data.kind())
            }
        }
    }
}
