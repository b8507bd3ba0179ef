//! Things that a script can place.

mod front;
mod load;
mod reel;
#[cfg(test)]
mod tests;

use std::{
    collections::HashSet,
    ops::RangeInclusive,
    sync::{Arc, Mutex, PoisonError},
};

use anyhow::{Context, Result};
use clap::ValueEnum;
use glam::Vec3;

pub use self::load::LoadOptions;
use crate::{
    codec::{
        Layout, Packed,
        hyper::{Colors, HyperOctree},
    },
    generate::Generator,
    plain::{Clip, Graphic},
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
    /// Kept, so that a reload packs only what has changed.
    packed: Mutex<Option<(Layout, Arc<Packed>)>>,
}

/// All that a demo's scenes refer to by index.
#[derive(Default)]
pub struct Content {
    pub assets: Vec<Arc<Asset>>,
    pub graphics: Vec<Graphic>,
}

impl Content {
    /// Each asset's words, which have `max_bytes` between them.
    pub fn packed(&self, layout: Layout, max_bytes: u64) -> Result<Vec<Arc<Packed>>> {
        let mut room = max_bytes.min(Packed::MAX_BYTES);
        self.assets
            .iter()
            .map(|asset| asset.packed(layout, room).inspect(|packed| room -= packed.bytes()))
            .collect()
    }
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
        Ok(Self::new(name, tree, DEFAULT_FPS))
    }

    fn new(name: String, tree: HyperOctree, fps: f64) -> Self {
        Self { name, tree, fps, file_bytes: 0, packed: Mutex::default() }
    }

    /// Its words for the GPU, unless they would be more than `max_bytes`.
    pub fn packed(&self, layout: Layout, max_bytes: u64) -> Result<Arc<Packed>> {
        let mut kept = self.packed.lock().unwrap_or_else(PoisonError::into_inner);
        let packed = match kept.take() {
            Some((known, packed)) if known == layout && packed.bytes() <= max_bytes => packed,
            _ => Arc::new(
                layout
                    .pack(&self.tree, max_bytes)
                    .with_context(|| format!("{} does not fit the layout `{layout}`", self.name))?,
            ),
        };
        Ok(kept.insert((layout, packed)).1.clone())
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
