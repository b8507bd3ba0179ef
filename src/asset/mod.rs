//! Things that a script can place.

mod load;
mod reel;
#[cfg(test)]
mod tests;

use std::{collections::HashSet, ops::RangeInclusive};

use anyhow::{Context, Result};
use clap::ValueEnum;
use glam::Vec3;

pub use self::load::LoadOptions;
use crate::{
    codec::hyper::{Colors, HyperOctree},
    generate::Generator,
    plain::Clip,
    progress,
};

const FRAME_RATES: RangeInclusive<f64> = 0.001..=1000.0;
const DEFAULT_FPS: f64 = 8.0;
const LARGEST_PALETTE: usize = 256;

pub struct Asset {
    /// What messages call it.
    pub name: String,
    pub tree: HyperOctree,
    /// The rate that it plays at unless a script says otherwise.
    pub fps: f64,
    /// The size of the files that it came from.
    pub file_bytes: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum ColorCoding {
    /// Exact for up to 256 colours; otherwise DXT1, if that is smaller
    #[default]
    Auto,
    Exact,
    Dxt1,
}

impl Asset {
    pub fn generate(generator: Generator, resolution: Option<u32>) -> Result<Self> {
        let name = generator.name().to_owned();
        Self::from_clip(name.clone(), &generator.clip(resolution).context(name)?)
    }

    pub fn from_clip(name: String, clip: &Clip) -> Result<Self> {
        let bar = progress::bar(format!("Encoding {name}"), clip.frame_count);
        let tree = HyperOctree::encode(clip, || bar.inc(1)).context(name.clone())?;
        Ok(Self { name, tree, fps: DEFAULT_FPS, file_bytes: 0 })
    }

    /// Returns the PSNR if colours were lost. Those that are DXT1 already are not compressed twice.
    pub fn recolor(&mut self, coding: ColorCoding) -> Result<Option<f64>> {
        let wants_dxt1 = match (self.tree.colors(), coding) {
            (Colors::Dxt1(_), _) | (_, ColorCoding::Exact) => false,
            (Colors::Exact(paints), ColorCoding::Auto) => {
                paints.iter().map(|paint| paint.rgb).collect::<HashSet<_>>().len() > LARGEST_PALETTE
            }
            (_, ColorCoding::Dxt1) => true,
        };
        if wants_dxt1 {
            let _spinner = progress::spinner("Compressing colours");
            let (tree, psnr) = self.tree.with_dxt1(self.tree.sort);
            if coding == ColorCoding::Dxt1 || tree.gpu_bytes()? < self.tree.gpu_bytes()? {
                self.tree = tree;
                return Ok(Some(psnr));
            }
        }
        Ok(None)
    }

    pub fn to_reel(&self) -> Result<Vec<u8>> {
        let _spinner = progress::spinner("Writing");
        reel::write(&self.tree, self.fps).context(self.name.clone())
    }

    /// The size of the all-frames box, in the asset's own units.
    pub fn size(&self) -> Vec3 {
        self.tree.bounds().size().as_vec3()
    }

    /// Where the centre of that box's bottom face lies among the tree's cells.
    pub fn origin(&self) -> Vec3 {
        self.tree.bounds().min.as_vec3() + self.size() * Vec3::new(0.5, 0.0, 0.5)
    }
}
