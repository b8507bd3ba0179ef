//! `voxreel pack`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::{saving, values};
use crate::{
    asset::{Asset, ColorCoding, LoadOptions},
    capture::FrameRate,
    codec::dxt1::Sort,
};

#[derive(Clone, Copy, Default, ValueEnum)]
enum Kind {
    /// A Hyper Octree; meshes are voxelised
    #[default]
    Voxels,
}

#[derive(Args)]
pub struct Pack {
    /// A .vox, .obj, .ply, .stl, .gltf, .glb or .reel file; or the frames of an animation
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The .reel file to write
    #[arg(short, long, value_name = "X.reel", value_parser = values::file_of(&["reel"]))]
    output: PathBuf,
    /// The kind of asset to make
    #[arg(long = "as", value_enum, default_value_t, ignore_case = true)]
    kind: Kind,
    /// Cells on a mesh's longest side [default: 128]
    #[arg(long, value_name = "N", value_parser = values::resolution())]
    resolution: Option<u32>,
    /// How colours are stored
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    colors: ColorCoding,
    /// The order of colours in DXT1 blocks: auto, none, hsv, hvs, shv, svh, vhs or vsh
    #[arg(long, value_name = "ORDER", default_value = "auto")]
    sort: Sort,
    /// A glTF animation's name or number, or none [default: the first]
    #[arg(long, value_name = "NAME")]
    animation: Option<String>,
    /// The rate to play at, and to sample a glTF animation at [default: 8, and 24 for glTF]
    #[arg(long)]
    fps: Option<FrameRate>,
    /// A picture for a mesh whose texture is missing
    #[arg(long, value_name = "FILE")]
    texture: Option<PathBuf>,
}

impl Pack {
    pub fn run(self) -> Result<()> {
        let Self { files, output, kind: Kind::Voxels, resolution, colors, sort, animation, fps, texture } =
            self;
        let options = LoadOptions { fps: fps.map(FrameRate::per_second), resolution, animation, texture };
        let mut asset = Asset::load_with(&files, &options)?;
        asset.tree.sort = sort;
        if let Some(psnr) = asset.recolor(colors)? {
            eprintln!("note: the colours are DXT1, at {psnr:.1} dB; --colors exact keeps them as they are");
        }
        saving::reel(&asset, &output)
    }
}
